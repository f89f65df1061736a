/* What the closed loops with a noisy sensor share. Each takes the number of ticks, and 1 to run as a shield. */

#include <stdio.h>
#include <stdlib.h>

static unsigned long long chance;
static long replaced;

static int below(int bound) {
    chance = chance * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int)((chance >> 33) % (unsigned)bound);
}

static void require(int holds, long tick, const char *fault) {
    if (!holds) {
        fprintf(stderr, "tick %ld: %s\n", tick, fault);
        exit(1);
    }
}

/* An error is always at one end of its range. In turn it hides the nearer bound, exaggerates it, is always high, is
 * always low, and jumps at random. */
static int worst_sign(long tick, int is_low) {
    const int signs[] = {is_low ? 1 : -1, is_low ? -1 : 1, 1, -1, 2 * below(2) - 1};
    return signs[tick / 1000 % 5];
}

/* The controller's own action, or what its shield makes of a random proposal. */
static int32_t act(int32_t location, const struct plant_readings *readings, int is_shield) {
    if (!is_shield) return plant_control(location, readings);
    int32_t proposed = below(2) ? PLANT_WAIT : below(PLANT_ACTIONS);
    int32_t action = plant_shield(location, readings, proposed);
    replaced += action != proposed;
    return action;
}
