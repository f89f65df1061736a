/* The room of models/thermostat.pha under its exported controller, with a period of 1/4 and a sensor error of 0.05.
 *
 * The temperature follows the solution of its equation, which is monotone between two ticks. It prints the least and
 * the most temperature, and how many proposals the shield replaced. */

#include <math.h>

#include "controller.c"
#include "noisy_loop.h"

int main(int count, char **arguments) {
    double x = 20, least = x, most = x;
    int is_on = 1, ticks_since_switch = 0;
    for (long tick = 0; count == 3 && tick < atol(arguments[1]); tick++) {
        double sensed = x + 0.05 * worst_sign(tick, x < 20);
        struct plant_readings readings = {.in_x = (int32_t)lround(1000 * sensed), .in_t = 250 * ticks_since_switch};
        int32_t action = act(is_on ? PLANT_AT_ON : PLANT_AT_OFF, &readings, atoi(arguments[2]));
        require(action != PLANT_LOST, tick, "the answer is LOST");
        if (action != PLANT_WAIT) {
            require(action == PLANT_DO_SWITCH && ticks_since_switch >= 4, tick, "the command is disabled");
            is_on = !is_on, ticks_since_switch = 0;
        }
        double limit = is_on ? 30 : 0;
        x = limit + (x - limit) * exp(-0.25 / 10);
        if (250 * ticks_since_switch < PLANT_HOLD_T) ticks_since_switch++;
        require(18 <= x && x <= 22, tick, "unsafe");
        least = fmin(least, x), most = fmax(most, x);
    }
    printf("%.4f %.4f %ld\n", least, most, replaced);
    return 0;
}
