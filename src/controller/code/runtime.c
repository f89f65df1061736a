/* A move is an action with what that does to the kept values. Move 0 says that there is no answer. */

/* The steps in which the way between two points is searched. */
#define $K_STEPS ((int32_t)1 << 24)

static void $k_copy(int32_t to[], const int32_t from[])
{
    for (int position = 0; position < $K_VALUES; position++) {
        to[position] = from[position];
    }
}

static int32_t $k_clamp(int64_t value, int32_t low, int32_t high)
{
    return value < low ? low : value > high ? high : (int32_t)value;
}

static int32_t $k_walk(int32_t link, const int32_t values[])
{
    while (link >= 0) {
        const int32_t test = $K_READ($k_nodes[3 * link]);
        int64_t sum = 0;
        for (int32_t digit = test * $K_DIGITS; digit < (test + 1) * $K_DIGITS; digit++) {
            sum = (sum < 0 ? sum - ($K_BASE - 1) : sum) / $K_BASE; /* The carry, rounded down. */
            sum += $K_READ_WIDE($k_constants[digit]);
            for (int position = 0; position < $K_VALUES; position++) {
                sum += (int64_t)$K_READ($k_coefficients[digit * $K_VALUES + position]) * values[position];
            }
        }
        link = $K_READ($k_nodes[3 * link + (sum >= 0 ? 1 : 2)]);
    }
    return -1 - link;
}

/* The move of the first action that is permitted, of all or of the proposed one alone. */
static int32_t $k_first_permitted(int32_t root, const int32_t values[], const int32_t *proposed)
{
    int32_t move = 0;
    for (int32_t row = $K_READ($k_first_passes[root]); move == 0 && row < $K_READ($k_first_passes[root + 1]); row++) {
        if (!proposed || (*proposed != $K_LOST && $K_READ($k_passes[2 * row]) == *proposed)) {
            move = $k_walk($K_READ($k_passes[2 * row + 1]), values);
        }
    }
    return move;
}

static int32_t $k_own_move(int32_t root, const int32_t values[])
{
    return $k_first_permitted(root, values, 0);
}

static int32_t $k_shielded_move(int32_t root, const int32_t values[], int32_t proposed)
{
    const int32_t passed = $k_first_permitted(root, values, &proposed);
    return passed == 0 ? $k_own_move(root, values) : passed;
}

/* The move where the answers begin on the way between two points, and how far along that is. */
static int32_t $k_first_answer(int32_t location, const int32_t from[], const int32_t to[], int32_t *far)
{
    int32_t probe[$K_VALUES];
    int32_t near = 0;
    int32_t found = $k_own_move(location, to);
    *far = $K_STEPS;
    while (found != 0 && *far - near > 1) {
        const int32_t middle = (near + *far) / 2;
        for (int position = 0; position < $K_VALUES; position++) {
            probe[position] = (int32_t)(from[position] + ((int64_t)to[position] - from[position]) * middle / $K_STEPS);
        }
        const int32_t answer = $k_own_move(location, probe);
        if (answer == 0) {
            near = middle;
        } else {
            *far = middle;
            found = answer;
        }
    }
    return found;
}

/* Outside the region: the move at the nearest point at which a way to an anchor enters it. */
static int32_t $k_nearest_move(int32_t location, const int32_t values[])
{
    int32_t to[$K_VALUES];
    int32_t least = $K_STEPS + 1;
    int32_t best = $K_READ($k_idle[location]);
    $k_copy(to, values);
    for (int32_t anchor = $K_READ($k_first_anchors[location]); anchor < $K_READ($k_first_anchors[location + 1]); anchor++) {
        int32_t steps;
        for (int number = 0; number < $K_MOVABLE; number++) {
            to[$K_READ($k_movable[number])] = $K_READ($k_anchors[anchor * $K_MOVABLE + number]);
        }
        const int32_t found = $k_first_answer(location, values, to, &steps);
        if (found != 0 && steps < least) {
            least = steps;
            best = found;
        }
    }
    return best;
}

/* With a goal: the action that it would give with the least time left that will do. */
static int32_t $k_prompt_action(int32_t location, const int32_t values[])
{
#ifdef $K_TIME_LEFT
    int32_t from[$K_VALUES];
    int32_t steps;
    $k_copy(from, values);
    from[$K_TIME_LEFT] = 0;
    return $K_READ($k_actions[$k_first_answer(location, from, values, &steps)]);
#else
    (void)location;
    (void)values;
    return $K_LOST;
#endif
}

static void $k_advance(int32_t values[], int32_t move)
{
    int32_t before[$K_VALUES];
    $k_copy(before, values);
    for (int number = 0; number < $K_KEPT; number++) {
        const int32_t entry = move * $K_KEPT + number;
        const int32_t source = $K_READ($k_sources[entry]);
        const int64_t value = (int64_t)(source < 0 ? 0 : before[source]) + $K_READ($k_addends[entry]);
        const int32_t low = $K_READ($k_limits[2 * number]);
        values[$K_READ($k_kept[number])] = $k_clamp(value, low, $K_READ($k_limits[2 * number + 1]));
    }
}

static void $k_take_readings(int32_t values[], const struct $k_sensors *sensors);

#ifdef $K_KEY
static void $k_take_integers(int64_t key[], const struct $k_sensors *sensors);

/* The copy of a location for the values of the integers, or -1. */
static int32_t $k_copy_of(int32_t location, int32_t integers, const struct $k_sensors *sensors)
{
    int64_t key[$K_KEY] = {location, integers};
    $k_take_integers(key, sensors);
    for (int32_t copy = 0; copy < $K_COPIES && location >= 0; copy++) {
        int32_t same = 0;
        while (same < $K_KEY && $K_READ($k_copies[copy * $K_KEY + same]) == key[same]) {
            same++;
        }
        if (same == $K_KEY) {
            return copy;
        }
    }
    return -1;
}
#endif

$BANDSstatic int32_t $k_tick(struct $k_state *state, int32_t location, const struct $k_sensors *sensors, const int32_t *proposed)
{
#ifdef $K_CONTROLS
    int32_t controls[$K_CONTROLS];
    int32_t closest;
    $k_take_controls(controls, state);
#endif
    int32_t move = $K_READ($k_idle[0]);
    state->outside = 1;
    $k_take_readings(state->values, sensors);
#ifdef $K_KEY
    location = $k_copy_of(location, state->integers, sensors);
#endif
    if (location >= 0 && location < $K_COPIES) {
        state->outside = $k_own_move(location, state->values) == 0;
        if (state->outside) {
            move = $k_nearest_move(location, state->values);
        } else {
#ifdef $K_CONTROLS
            if (proposed) {
                closest = $k_closest(state, location, *proposed, controls);
                proposed = &closest;
            }
#endif
            move = $k_shielded_move(location, state->values, proposed ? *proposed : $k_prompt_action(location, state->values));
        }
    }
    $k_advance(state->values, move);
#ifdef $K_KEY
    if (location >= 0) {
        state->integers = $K_READ($k_integers_after[location * $K_ACTIONS + $K_READ($k_actions[move])]);
    }
#endif
#ifdef $K_CONTROLS
    const int32_t action = $k_give(state, $K_READ($k_actions[move]), controls, proposed && !state->outside);
    $k_put_controls(state, controls);
    return action;
#else
    return $K_READ($k_actions[move]);
#endif
}

void $k_init(struct $k_state *state)
{
    for (int position = 0; position < $K_VALUES; position++) {
        state->values[position] = $K_READ($k_start[position]);
    }
#ifdef $K_KEY
    state->integers = $K_FIRST_INTEGERS;
#endif
#ifdef $K_CONTROLS
    int32_t controls[$K_CONTROLS];
    state->setting = 0;
    $k_give(state, $K_WAIT, controls, 0);
    $k_put_controls(state, controls);
#endif
    state->outside = 0;
}

int32_t $k_step(struct $k_state *state, int32_t location, const struct $k_sensors *sensors)
{
    return $k_tick(state, location, sensors, 0);
}

int32_t $k_step_with(struct $k_state *state, int32_t location, const struct $k_sensors *sensors, int32_t proposed)
{
    return $k_tick(state, location, sensors, &proposed);
}
