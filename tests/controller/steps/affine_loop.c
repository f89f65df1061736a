/* A random affine plant under its exported controller, by Runge and Kutta's method in small steps.
 *
 * Disturbances and errors are always at an end of their range. Every other run proposes hostile actions to the shield. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "controller.c"
#include "plant.h"

enum { RUNS = 12, TICKS = 1500, STEPS = 20 };

static void require(int holds, int run, int tick, const char *fault) {
    if (!holds) {
        fprintf(stderr, "run %d, tick %d: %s\n", run, tick, fault);
        exit(1);
    }
}

/* By the run: outward, inward, always up, always down, at random, or in long spells. */
static double sign(int run, int tick, int at, double value) {
    const int signs[] = {value > 0, value < 0, 1, 0, rand() % 2, (tick / 7 + at) % 2};
    return signs[run / 2 % 6] ? 1 : -1;
}

static void advance(int mode, const double push[], double x[]) {
    const double time = period / STEPS, shares[] = {0, 0.5, 0.5, 1}, weights[] = {1, 2, 2, 1};
    double slope[SIZE] = {0}, sum[SIZE] = {0}, point[SIZE];
    for (int stage = 0; stage < 4; stage++) {
        for (int at = 0; at < SIZE; at++) point[at] = x[at] + shares[stage] * time * slope[at];
        for (int at = 0; at < SIZE; at++) {
            slope[at] = flows[mode][at][SIZE] + push[at];
            for (int other = 0; other < SIZE; other++) slope[at] += flows[mode][at][other] * point[other];
            sum[at] += weights[stage] * slope[at];
        }
    }
    for (int at = 0; at < SIZE; at++) x[at] += time * sum[at] / 6;
}

static void play(int run) {
    struct k_state state;
    double x[SIZE], y[SIZE], push[SIZE];
    int mode = 0, door = 0, rested = DWELL, last_outside_goal = 0, visits = 0;
    for (int at = 0; at < SIZE; at++) x[at] = start[at];
    k_init(&state);
    for (int tick = 0; tick < TICKS; tick++, rested++) {
        struct k_sensors now = {0};
        for (int at = 0; at < SIZE; at++) y[at] = x[at] - error * sign(run + 2 * (tick / 500), tick, at, x[at]);
        READ(now, y);
        (void)y;
        const int32_t location = mode * DOORS + door, proposed = rand() % 2 ? K_WAIT : rand() % K_ACTIONS;
        const int32_t action = run % 2 ? k_step_with(&state, location, &now, proposed) : k_step(&state, location, &now);
        require(!state.outside, run, tick, "outside the region");
#ifdef REACH
        if (action == K_ARRIVED) {
            require(x[0] <= goal + 1e-9, run, tick, "not in the goal");
            return;
        }
#endif
        int next = mode;
        for (int other = 0; other < MODES; other++) next = action == commands[other] ? other : next;
        require((action == K_WAIT) == (next == mode), run, tick, "the command is disabled");
        require(next == mode || rested >= DWELL, run, tick, "the command is too early");
        rested = next == mode ? rested : 0;
        visits += (visits % 2 ? -x[0] : x[0]) <= goal;

        const int arrival = rand() % 2 ? (int)(delay * STEPS) : 0;
        for (int step = 0; step < STEPS; step++) {
            mode = step == arrival ? next : mode;
            door = rand() % (run % 3 ? 200 : 5) ? door : DOORS - 1 - door;
            for (int at = 0; at < SIZE; at++) push[at] = disturbance * sign(run, tick, at, x[at]) + (at == 0) * door * draught;
            advance(mode, push, x);
            for (int at = 0; at < SIZE; at++) require(fabs(x[at]) <= 1 + 1e-9, run, tick, "unsafe");
            last_outside_goal = x[0] > goal + 1e-9 ? tick : last_outside_goal;
        }
    }
#if defined(REACH)
    require(0, run, TICKS, "it never arrives");
#elif defined(STAY)
    require(last_outside_goal < TICKS / 2, run, last_outside_goal, "it has not settled");
#elif defined(RECUR)
    require(visits >= 6, run, TICKS, "too few visits");
#endif
}

int main(void) {
    for (int run = 0; run < RUNS; run++) play(run);
    return 0;
}
