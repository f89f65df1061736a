/* The oil pump of models/oil-pump.pha under its exported controller, with a period of 1/2 and a sensor error of 0.06.
 *
 * Volumes are in ten-thousandths of a litre, so the plant is exact. It prints the least and the most volume, and how
 * many proposals the shield replaced. */

#include "controller.c"
#include "noisy_loop.h"

#define LEAST 49000
#define MOST 251000
#define ERROR 600

/* For each phase, the tick at which it ends and the mean consumption in one tick. */
static const int ends[] = {4, 8, 16, 20, 24, 28, 32, 36, 40};
static const int consumption[] = {0, 6000, 0, 6000, 12500, 0, 8500, 2500, 0};

static int volume = 100000, ticks_in_cycle, ticks_since_switch = 4, phase, is_on;

static void next_phase(void) {
    if (ticks_in_cycle == ends[phase]) phase = (phase + 1) % 9, ticks_in_cycle %= 40;
}

static void call(long tick, int is_shield) {
    int sensed = volume + ERROR * worst_sign(tick, volume < (LEAST + MOST) / 2);
    struct plant_readings readings = {.in_v = (sensed + 5 - below(2)) / 10, .in_t = 500 * ticks_in_cycle, .in_z = 500 * ticks_since_switch};
    int32_t action = act((is_on ? PLANT_AT_ON0 : PLANT_AT_OFF0) + phase, &readings, is_shield);
    require(action != PLANT_LOST, tick, "the answer is LOST");
    if (action == PLANT_WAIT) return;
    require(action == (is_on ? PLANT_DO_STOP : PLANT_DO_START) && ticks_since_switch >= 4, tick, "the command is disabled");
    is_on = !is_on, ticks_since_switch = 0;
}

int main(int count, char **arguments) {
    int least = volume, most = volume;
    for (long tick = 0; count == 3 && tick < atol(arguments[1]); tick++) {
        if (below(2)) next_phase();
        call(tick, atoi(arguments[2]));
        next_phase();
        int noise = below(8) ? 500 * worst_sign(tick, volume < (LEAST + MOST) / 2) : below(1001) - 500;
        volume += 11000 * is_on - (consumption[phase] ? consumption[phase] + noise : 0);
        ticks_in_cycle++;
        if (500 * ticks_since_switch < PLANT_HOLD_Z) ticks_since_switch++;
        require(LEAST <= volume && volume <= MOST, tick, "unsafe");
        least = volume < least ? volume : least, most = volume > most ? volume : most;
    }
    printf("%.4f %.4f %ld\n", least / 1e4, most / 1e4, replaced);
    return 0;
}
