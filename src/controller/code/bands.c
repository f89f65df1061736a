
/* Commands stand for the controls: each setting keeps each control within a band. */
static int32_t $k_setting(int32_t action, int32_t last)
{
    return $K_READ($k_meanings[2 * action + 1]) < 0 ? last : $K_READ($k_meanings[2 * action + 1]);
}

static int32_t $k_in_band(int32_t setting, int control, int32_t value)
{
    const int32_t row = 3 * (setting * $K_CONTROLS + control);
    return $k_clamp(value, $K_READ($k_bands[row]), $K_READ($k_bands[row + 2]));
}

/* The permitted action that comes closest to a proposal. It gives the proposed command if any does. */
static int32_t $k_closest(const struct $k_state *state, int32_t location, int32_t proposed, const int32_t proposal[])
{
    int64_t least = INT64_MAX;
    int32_t best = $K_LOST;
    for (int32_t action = 0; action < $K_ACTIONS; action++) {
        int64_t cost = $K_READ($k_meanings[2 * action]) == proposed ? 0 : INT64_MAX / 2;
        for (int control = 0; control < $K_CONTROLS; control++) {
            const int32_t nearest = $k_in_band($k_setting(action, state->setting), control, proposal[control]);
            cost += proposal[control] > nearest ? (int64_t)proposal[control] - nearest : (int64_t)nearest - proposal[control];
        }
        if (cost < least && $k_first_permitted(location, state->values, &action) != 0) {
            least = cost;
            best = action;
        }
    }
    return best;
}

/* Sets the controls for an action, as near as it allows to a proposal. It gives the action that the caller sees. */
static int32_t $k_give(struct $k_state *state, int32_t action, int32_t controls[], int is_proposal)
{
    state->setting = $k_setting(action, state->setting);
    for (int control = 0; control < $K_CONTROLS; control++) {
        const int32_t own = $K_READ($k_bands[3 * (state->setting * $K_CONTROLS + control) + 1]);
        controls[control] = is_proposal ? $k_in_band(state->setting, control, controls[control]) : own;
    }
    return $K_READ($k_meanings[2 * action]);
}

