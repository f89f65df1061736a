/* What a Rust caller cannot do safely, or without GMP's types, through ppl_c.h alone. */
#ifndef PPL_SHIM_H
#define PPL_SHIM_H

#include <ppl_c.h>
#include <stddef.h>
#include <stdint.h>

/* Like PPL's own, these functions share global state: no two calls may overlap. A negative result is an error code. */

/* Starts PPL unless a host has, leaving the rounding mode, the SIGPROF action and a C++ host's variable printer as they were. */
int ppl_shim_initialize(void);

/* Starts PPL if need be, gives it its SIGPROF action, and makes this thread round upward, as ppl_initialize would have. */
int ppl_shim_hand_over(void);

/* The version of the library once it has started, and until then that of its header. */
const char *ppl_shim_version(void);

/* The description of the latest error that no host's handler took. It stays valid until the next call into PPL. */
const char *ppl_shim_last_error(void);

/* Makes that description empty. */
void ppl_shim_forget_error(void);

int ppl_shim_set_long(ppl_Coefficient_t coefficient, long value);

/* Returns 1 if the value fits and was stored, and 0 if it is too large. */
int ppl_shim_get_long(ppl_const_Coefficient_t coefficient, long *value);

/* Digits are in base 2^32, least significant first. */
int ppl_shim_set_digits(ppl_Coefficient_t coefficient, int negative, const uint32_t *digits, size_t count);

/* Stores the number of digits, and the digits too if `capacity` suffices. Returns 1 for a negative value, else 0. */
int ppl_shim_get_digits(ppl_const_Coefficient_t coefficient, uint32_t *digits, size_t capacity, size_t *count);

#endif
