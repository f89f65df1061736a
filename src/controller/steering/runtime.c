/* The earlier controls and then the controls come after the readings, in `values` and in each row. */
static int64_t $k_sum(const int32_t *factors, const int32_t *values, int count)
{
    int64_t sum = 0;
    for (int at = 0; at < count; at++) sum += (int64_t)factors[at] * values[at];
    return sum;
}

/* Whether the rows from one to before another hold. */
static int $k_hold(const int32_t *rows, const int32_t *values)
{
    for (int32_t row = rows[0]; row < rows[1]; row++)
        if ($k_sum($k_factors + row * $K_WIDTH, values, $K_WIDTH) > $k_bounds[row]) return 0;
    return 1;
}

static int32_t $k_clamp(int64_t value, int control)
{
    int32_t low = $k_ranges[2 * control], high = $k_ranges[2 * control + 1];
    return value < low ? low : value > high ? high : (int32_t)value;
}

/* Sets each control in turn to the middle of what is left for it. It gives the stage, or -1 if the readings have none. */
static int $k_choose(int32_t *values)
{
    int stage = 0;
    while (stage < $K_STAGES && !$k_hold($k_stages + 6 * stage, values)) stage++;
    const int32_t *choice = $k_stages + 6 * (stage < $K_STAGES ? stage : $K_STAGES - 1) + 2;
    for (int control = 0; control < $K_CONTROLS; control++) {
        int at = $K_KNOWN + control;
        int64_t low = $k_ranges[2 * control], high = $k_ranges[2 * control + 1];
        for (int32_t row = choice[0]; row < choice[1]; row++) {
            const int32_t *factors = $k_factors + row * $K_WIDTH;
            int last = $K_WIDTH - 1;
            while (last > 0 && factors[last] == 0) last--;
            if (last != at) continue;
            int64_t rest = $k_bounds[row] - $k_sum(factors, values, at);
            int64_t size = factors[at] > 0 ? factors[at] : -factors[at];
            int64_t most = rest / size - (rest % size < 0);
            if (factors[at] > 0 && most < high) high = most;
            if (factors[at] < 0 && -most > low) low = -most;
        }
        values[at] = $k_clamp(low + (high - low) / 2, control);
    }
    return stage < $K_STAGES ? stage : -1;
}

/* Sets the controls to the proposal if it is permitted, and otherwise goes as far toward it as is. */
static int $k_shield(int32_t *values, const int32_t *proposal)
{
    const int64_t finest = (int64_t)1 << 20;
    const int stage = $k_choose(values);
    int32_t own[$K_CONTROLS], trial[$K_WIDTH];
    for (int at = 0; at < $K_WIDTH; at++) trial[at] = values[at];
    for (int control = 0; control < $K_CONTROLS; control++) own[control] = values[$K_KNOWN + control];
    for (int64_t reached = 0, stride = finest; stage >= 0 && stride > 0 && reached < finest; stride /= 2) {
        for (int control = 0; control < $K_CONTROLS; control++) {
            int64_t way = (int64_t)$k_clamp(proposal[control], control) - own[control];
            trial[$K_KNOWN + control] = own[control] + (int32_t)(way * (reached + stride) / finest);
        }
        if ($k_hold($k_stages + 6 * stage + 4, trial)) {
            for (int at = 0; at < $K_WIDTH; at++) values[at] = trial[at];
            reached += stride;
        }
    }
    return stage;
}

/* `values` has the readings. This adds the earlier controls, and then the answer. */
static int32_t $k_tick(struct $k_state *state, int32_t location, int32_t *values, const int32_t *proposal)
{
#ifdef $K_EARLIER
    int32_t *earlier = values + $K_KNOWN - $K_EARLIER;
    for (int at = 0; at < $K_EARLIER; at++) earlier[at] = state->earlier[at];
#endif
    const int stage = proposal ? $k_shield(values, proposal) : $k_choose(values);
#ifdef $K_EARLIER
    for (int at = 0; at < $K_EARLIER; at++)
        state->earlier[at] = at < $K_CONTROLS ? values[$K_KNOWN + at] : earlier[at - $K_CONTROLS];
#endif
    state->outside = stage < 0 || location != 0;
#ifdef $K_ARRIVED
    if (stage == 0) return $K_ARRIVED;
#endif
    return $K_WAIT;
}
