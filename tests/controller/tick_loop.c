/* A plant of two variables under an exported controller that is called once a tick, as the code's header says.
 *
 * `plant.h` has the tables. Times and values are in halves, and the period is 1. The exit status is 0 if every run
 * is safe. It prints how often a call met a forced jump, and how often the answer was AGAIN. */

#include <stdio.h>
#include <stdlib.h>

struct location { int least_rate, most_rate, deadline, low, high; };
/* The label is that of a command, or -1 for the environment. */
struct edge { int source, target, label, least_r, least_x, most_x, resets; };

#include "controller.c"
#include "plant.h"

#define EDGES (int)(sizeof edges / sizeof *edges)
#define NONE (-1)

/* How far a reading of x may be off. */
#ifndef ERROR
#define ERROR 0
#endif

/* In the runs after the plain ones, it is the shield of a controller that proposes at random. */
enum { PLAIN_RUNS = 300, RUNS = 450 };

static int at, x, r, since_command, pending, next_pending, pending_for;
static int run, now, is_owed, was_tried, wants_again, ties, agains;
static unsigned long long noise;

static int below(int bound) {
    noise = noise * 6364136223846793005ULL + 1442695040888963407ULL;
    return (int)((noise >> 33) % (unsigned)bound);
}

static void require(int holds, const char *fault) {
    if (!holds) {
        fprintf(stderr, "run %d, time %d/2, location %d, x = %d/2, r = %d/2: %s\n", run, now, at, x, r, fault);
        exit(1);
    }
}

static void check_safe(void) { require(locations[at].low <= x && x <= locations[at].high, "unsafe"); }

/* Takes an enabled edge with the label, if there is one. */
static int take(int label) {
    for (int tried = 0, first = below(EDGES); tried < EDGES; tried++) {
        const struct edge *edge = &edges[(first + tried) % EDGES];
        int new_r = edge->resets ? 0 : r;
        if (edge->source == at && edge->label == label && r >= edge->least_r && edge->least_x <= x &&
            x <= edge->most_x && new_r <= locations[edge->target].deadline) {
            at = edge->target, r = new_r;
            check_safe();
            return 1;
        }
    }
    return 0;
}

static int32_t shielded(int seen) {
#ifdef PLANT_HOLD_SINCE_COMMAND
    if (since_command > DWELL && since_command > PLANT_HOLD_SINCE_COMMAND) {
        since_command = DWELL > PLANT_HOLD_SINCE_COMMAND ? DWELL : PLANT_HOLD_SINCE_COMMAND;
    }
#endif
    const struct plant_readings readings = {READINGS};
    return plant_shield(at, &readings, below(PLANT_ACTIONS + 2) - 1);
}

static int label_of(int32_t action, int position) {
#if COMBINES
    action = plant_command(action, position);
#else
    if (position > 0) action = PLANT_WAIT;
#endif
    return action == PLANT_WAIT ? NONE : action == PLANT_DO_RIGHT;
}

static void call(void) {
    was_tried = 1, wants_again = 0;
    if (pending != NONE) {
        is_owed = CALLS_AFTER_AN_EFFECT;
        return;
    }
    int seen = x + ERROR * (run % 5 < 3 ? run % 5 - 1 : below(3) - 1);
    int32_t inputs[3] = {seen, r, since_command};
    int32_t action = run < PLAIN_RUNS ? plant_decide(at, inputs) : shielded(seen);
    ties += r == locations[at].deadline;
    require(action != PLANT_LOST, "the answer is LOST");
#ifdef PLANT_AGAIN
    if (action == PLANT_AGAIN) {
        wants_again = 1, agains++;
        return;
    }
#endif
    is_owed = 0;
    if (action == PLANT_WAIT) return;
    int first = label_of(action, 0), second = label_of(action, 1);
    require(since_command >= DWELL, "two commands come too soon");
    since_command = 0;
    if (MOST_DELAY == NONE) require(take(first) && (second == NONE || take(second)), "the command is disabled");
    else pending = first, next_pending = second, pending_for = 0;
}

/* One jump of the plant or one effect of a command, if it is forced or chance wants it. */
static int event(void) {
    int must_jump = r == locations[at].deadline;
    int is_due = pending != NONE && pending_for >= LEAST_DELAY && (pending_for == MOST_DELAY || below(3) == 0);
    if (is_due && !(must_jump && below(2))) {
        take(pending);
        pending = next_pending, next_pending = NONE;
        return 1;
    }
    if (must_jump) require(take(NONE), "time stops");
    return must_jump || (below(6) == 0 && take(NONE));
}

int main(void) {
    for (run = 0; run < RUNS; run++) {
        noise = (unsigned long long)run;
        at = 0, x = START, r = 0, since_command = DWELL, pending = NONE;
        int bias = below(3);
        for (now = 0; now < 120; now++) {
            is_owed = now % 2 == 0, was_tried = 0, wants_again = 0;
            int call_first = run % 3 == 2 ? below(2) : run % 3;
            if (is_owed && call_first) call();
            for (;;) {
                int has_moved = event();
                if (is_owed && has_moved == was_tried) call();
                else if (!has_moved) break;
            }
            require(!wants_again, "time passes after AGAIN");
            const struct location *here = &locations[at];
            x += (bias == 2 ? below(2) : bias) ? here->most_rate : here->least_rate;
            r++, since_command++, pending_for++;
            check_safe();
        }
    }
    printf("%d %d\n", ties, agains);
    return 0;
}
