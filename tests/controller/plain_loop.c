/* A plant of two variables under exported code that is called once a tick, with real values and rounded readings.
 *
 * `plant.h` has its tables. In them, x is in its unit and times are in half ticks. The exit status is 0 if every run meets
 * the objective. It prints how often a call met a forced jump, how often one met a command on its way, and a digest of
 * all actions. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct location { int least_rate, most_rate, deadline, low, high; };
/* The label is that of a command, or -1 for the environment. */
struct edge { int source, target, label, least_r, least_x, most_x, resets; };
enum objective { SAFETY, REACH, STAY, RECUR };

#include "k.h"
#include "plant.h"

#define EDGES (int)(sizeof edges / sizeof *edges)
#define NONE (-1)
/* Far less than any rounding, and far more than the error of a double. */
#define SLACK 1e-11

/* Every second run shields a controller that proposes at random. */
enum { RUNS = 240, HALVES = 160 + 8 * DEADLINE };

static struct k_state state;
static struct { int label, age; } sent[HALVES * 2];
static int first_sent, last_sent, at, r, since_command, run, now, is_done, due, since_visit, ties, overlaps;
static double x;
static unsigned long long noise, digest;

static int below(int bound) {
    noise = noise * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int)((noise >> 33) % (unsigned)bound);
}

static void require(int holds, const char *fault) {
    if (!holds && !is_done) {
        fprintf(stderr, "run %d, half tick %d, location %d, x = %.12f, r = %d: %s\n", run, now, at, x, r, fault);
        exit(1);
    }
}

static int lies_in(int low, int high) { return low - SLACK <= x && x <= high + SLACK; }

static int is_in_goal(int goal) { return lies_in(goals[goal][0], goals[goal][1]); }

static void look(void) {
    require(lies_in(locations[at].low, locations[at].high), "unsafe");
    is_done |= OBJECTIVE == REACH && is_in_goal(0);
    require(OBJECTIVE != REACH || now <= 2 * DEADLINE, "the goal is not reached");
    require(OBJECTIVE != STAY || now < 2 * DEADLINE || is_in_goal(0), "it is outside the goal");
}

/* Takes an enabled edge with the label, if there is one. */
static int take(int label) {
    for (int tried = 0, first = below(EDGES); tried < EDGES; tried++) {
        const struct edge *edge = &edges[(first + tried) % EDGES];
        int new_r = edge->resets ? 0 : r;
        if (edge->source == at && edge->label == label && r >= edge->least_r && lies_in(edge->least_x, edge->most_x) &&
            new_r <= locations[edge->target].deadline) {
            at = edge->target, r = new_r;
            look();
            return 1;
        }
    }
    return 0;
}

static int label_of(int32_t action, int position) {
#if COMBINES
    action = k_command(action, position);
#else
    if (position > 0) action = K_WAIT;
#endif
    return action == K_DO_LEFT ? 0 : action == K_DO_RIGHT ? 1 : NONE;
}

static void call(void) {
    struct k_sensors sensors = {0};
#ifdef K_SCALE_X
    sensors.in_x = llround((x + ERROR * (run % 5 < 3 ? run % 5 - 1 : below(3) - 1)) * UNIT * K_SCALE_X);
#endif
#ifdef K_SCALE_R
    sensors.in_r = llround(r * PERIOD / 2 * K_SCALE_R);
#endif
    int32_t action = run % 2 ? k_step_with(&state, at, &sensors, below(K_ACTIONS + 2) - 1) : k_step(&state, at, &sensors);
    require(!state.outside && action != K_LOST, "it is outside the region");
    digest = digest * 31 + (unsigned)action;
    ties += r == locations[at].deadline;
    if (OBJECTIVE == RECUR && is_in_goal(due)) due = 1 - due, since_visit = 0;
    if (label_of(action, 0) == NONE) return;

    require(since_command >= DWELL, "two commands come too soon");
    since_command = 0;
    overlaps += first_sent < last_sent;
    require(first_sent == last_sent || LEAST_DELAY == MOST_DELAY, "a command may overtake another");
    for (int position = 0; label_of(action, position) != NONE; position++) {
        if (MOST_DELAY == NONE) require(take(label_of(action, position)), "the command is disabled");
        else sent[last_sent].label = label_of(action, position), sent[last_sent++].age = 0;
    }
}

/* One jump of the plant or the arrival of one action, if it is forced or chance wants it. */
static int event(void) {
    int must_jump = r == locations[at].deadline, age = sent[first_sent].age;
    int is_due = first_sent < last_sent && age >= LEAST_DELAY && (age == MOST_DELAY || below(3) == 0);
    if (is_due && !(must_jump && below(2))) {
        while (first_sent < last_sent && sent[first_sent].age == age) take(sent[first_sent++].label);
        return 1;
    }
    if (must_jump) require(take(NONE), "time stops");
    return !is_done && (must_jump || (below(6) == 0 && take(NONE)));
}

/* A rate at one end, just beside it so that rounding hides the difference, or anywhere between. */
static double rate(int bias) {
    const double shares[] = {0, 1, below(1000) * 4e-7, 1 - below(1000) * 4e-7, below(1000000) * 1e-6};
    double share = shares[below(4) ? bias : below(5)];
    return locations[at].least_rate + share * (locations[at].most_rate - locations[at].least_rate);
}

static void pass_half_a_tick(int bias) {
    double from = x;
    x += rate(bias) / 2;
    /* The play ends where it enters the goal, which is safe. */
    if (OBJECTIVE == REACH && fmax(from, x) >= goals[0][0] && fmin(from, x) <= goals[0][1]) is_done = 1;
    r++, since_command++, since_visit++;
    for (int command = first_sent; command < last_sent; command++) sent[command].age++;
    /* The controller may note a visit later than this loop, but not a whole round later. */
    require(OBJECTIVE != RECUR || since_visit <= 4 * DEADLINE, "a goal is not visited");
}

int main(void) {
    for (run = 0; run < RUNS; run++) {
        noise = (unsigned long long)run;
        at = r = first_sent = last_sent = is_done = due = since_visit = 0, x = START, since_command = DWELL;
        k_init(&state);
        int bias = below(5);
        for (now = 0; now < HALVES && !is_done; now++) {
            look();
            int is_owed = now % 2 == 0;
            do {
                if (is_owed && (run % 3 == 2 ? below(2) : run % 3)) call(), is_owed = 0;
            } while (event());
            if (is_owed) call();
            while (event()) {}
            pass_half_a_tick(bias);
        }
    }
    printf("%d %d %llu\n", ties, overlaps, digest);
    return 0;
}
