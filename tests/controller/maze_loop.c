/* Drives the vehicle of a generated maze with the controller in maze.c, whose period is 1/2, and prints its way. */

#include <stdio.h>
#include <stdlib.h>

#include "maze.c"

enum { RUNS = 50, MOST_TICKS = 1000, HALF = MAZE_SCALE / 2 };

/* In the order of the locations. */
static const int commands[] = {MAZE_DO_GO_EAST, MAZE_DO_GO_NORTH, MAZE_DO_GO_WEST, MAZE_DO_GO_SOUTH};
static const int along_x[] = {1, 0, -1, 0};
static const int along_y[] = {0, 1, 0, -1};

/* The first run is as slow as it can be, the second as fast, and the others vary. */
static int distance(int run) {
    return run < 2 ? HALF * (1 + run) : HALF + rand() % (HALF + 1);
}

static const char *drive(int run, int32_t state[3]) {
    int heading = 0;
    for (int tick = 0; tick < MOST_TICKS; tick++) {
        int action = maze_decide(heading, state);
        if (action == MAZE_ARRIVED) return "arrived";
        if (action == MAZE_LOST) return "lost";
        for (int turn = 0; turn < 4; turn++) {
            if (action == commands[turn]) {
                if (state[2] < MAZE_SCALE || (turn + heading) % 2 == 0) return "disabled";
                heading = turn;
                state[2] = 0;
            }
        }
        int way = distance(run);
        state[0] += along_x[heading] * way;
        state[1] += along_y[heading] * way;
        state[2] += HALF;
        /* The play ends in the goal, even between two ticks. */
        if (maze_decide(heading, state) != MAZE_ARRIVED) printf("at %d %d\n", (int)state[0], (int)state[1]);
    }
    return "endless";
}

int main(void) {
    for (int run = 0; run < RUNS; run++) {
        int32_t state[3] = {MAZE_SCALE, MAZE_SCALE, 0};
        const char *ending = drive(run, state);
        printf("%s %d %d\n", ending, (int)state[0], (int)state[1]);
    }
    return 0;
}
