/* The controls come after the readings in `values`, and in each row. */
static int64_t $k_sum(const int32_t *factors, const int32_t *values, int count)
{
    int64_t sum = 0;
    for (int at = 0; at < count; at++) sum += (int64_t)factors[at] * values[at];
    return sum;
}

static int $k_hold(const int32_t *factors, const int64_t *bounds, long rows, const int32_t *values)
{
    for (long row = 0; row < rows; row++)
        if ($k_sum(factors + row * $K_WIDTH, values, $K_WIDTH) > bounds[row]) return 0;
    return 1;
}

static int32_t $k_clamp(int64_t value, int control)
{
    int32_t low = $k_ranges[2 * control], high = $k_ranges[2 * control + 1];
    return value < low ? low : value > high ? high : (int32_t)value;
}

/* Sets each control in turn to the middle of what is left for it. It is 0 if the readings are outside the region. */
static int $k_choose(int32_t *values)
{
    for (int control = 0; control < $K_CONTROLS; control++) {
        int at = $K_READINGS + control;
        int64_t low = $k_ranges[2 * control], high = $k_ranges[2 * control + 1];
        for (long row = 0; row < $K_CHOICE_ROWS; row++) {
            const int32_t *factors = $k_choice_factors + row * $K_WIDTH;
            int last = $K_WIDTH - 1;
            while (last > 0 && factors[last] == 0) last--;
            if (last != at) continue;
            int64_t rest = $k_choice_bounds[row] - $k_sum(factors, values, at);
            int64_t size = factors[at] > 0 ? factors[at] : -factors[at];
            int64_t most = rest / size - (rest % size < 0);
            if (factors[at] > 0 && most < high) high = most;
            if (factors[at] < 0 && -most > low) low = -most;
        }
        values[at] = $k_clamp(low + (high - low) / 2, control);
    }
    return $k_hold($k_region_factors, $k_region_bounds, $K_REGION_ROWS, values);
}

/* Sets the controls to the proposal if it is permitted, and otherwise goes as far toward it as is. */
static int $k_shield(int32_t *values, const int32_t *proposal)
{
    const int64_t finest = (int64_t)1 << 20;
    int32_t own[$K_CONTROLS], trial[$K_WIDTH];
    if (!$k_choose(values)) return 0;
    for (int at = 0; at < $K_WIDTH; at++) trial[at] = values[at];
    for (int control = 0; control < $K_CONTROLS; control++) own[control] = values[$K_READINGS + control];
    for (int64_t reached = 0, stride = finest; stride > 0 && reached < finest; stride /= 2) {
        for (int control = 0; control < $K_CONTROLS; control++) {
            int64_t way = (int64_t)$k_clamp(proposal[control], control) - own[control];
            trial[$K_READINGS + control] = own[control] + (int32_t)(way * (reached + stride) / finest);
        }
        if ($k_hold($k_permits_factors, $k_permits_bounds, $K_PERMITS_ROWS, trial)) {
            for (int at = 0; at < $K_WIDTH; at++) values[at] = trial[at];
            reached += stride;
        }
    }
    return 1;
}
