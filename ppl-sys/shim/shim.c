#define _POSIX_C_SOURCE 200809L

#include "shim.h"

#include <fenv.h>
#include <signal.h>
#include <stdio.h>

/* Variable::current_output_function of the C++ interface, which ppl_initialize replaces. It is null until PPL has started. */
#define CXX_PRINTER _ZN23Parma_Polyhedra_Library8Variable23current_output_functionE
typedef void printer(void);
extern printer *CXX_PRINTER;

static printer *printer_for_c;
static int initialized;
static int took_signal;
static struct sigaction timeouts;
static mpz_t scratch;
static char last_error[512];

/* PPL frees the description when the handler returns. */
static void remember_error(enum ppl_enum_error_code code, const char *description) {
  (void)code;
  snprintf(last_error, sizeof last_error, "%s", description ? description : "");
}

/* The header forbids any call before ppl_initialize, but these flags are variables that are zero until then. */
static int has_started(void) { return PPL_POLY_CON_RELATION_IS_DISJOINT != 0; }

/* PPL rounds upward for its floating-point domains and takes SIGPROF for its timeouts. Polyhedra need neither. */
static int start(void) {
  fenv_t rounding;
  struct sigaction profiler;
  if (fegetenv(&rounding) != 0 || sigaction(SIGPROF, NULL, &profiler) != 0) return PPL_ERROR_UNEXPECTED_ERROR;
  printer *of_host = CXX_PRINTER;
  int status = ppl_initialize();
  printer_for_c = CXX_PRINTER;
  if (of_host) CXX_PRINTER = of_host;
  if (fesetenv(&rounding) != 0 || sigaction(SIGPROF, &profiler, &timeouts) != 0) return PPL_ERROR_UNEXPECTED_ERROR;
  /* This is how the header says that a host came first. */
  if (status == PPL_ERROR_INVALID_ARGUMENT) return 0;
  if (status < 0) return status;
  took_signal = 1;
  /* No host can have a handler yet, and one that it installs later replaces this one. */
  return ppl_set_error_handler(remember_error);
}

int ppl_shim_initialize(void) {
  if (initialized) return 0;
  int status = has_started() ? 0 : start();
  if (status < 0) return status;
  mpz_init(scratch);
  initialized = 1;
  return 0;
}

int ppl_shim_hand_over(void) {
  int status = ppl_shim_initialize();
  if (status < 0) return status;
  if (took_signal && sigaction(SIGPROF, &timeouts, NULL) != 0) return PPL_ERROR_UNEXPECTED_ERROR;
  if (took_signal) CXX_PRINTER = printer_for_c;
  took_signal = 0;
  return ppl_set_rounding_for_PPL();
}

const char *ppl_shim_version(void) {
  const char *version = PPL_VERSION;
  if (has_started()) ppl_version(&version);
  return version;
}

const char *ppl_shim_last_error(void) { return last_error; }

void ppl_shim_forget_error(void) { last_error[0] = '\0'; }

int ppl_shim_set_long(ppl_Coefficient_t coefficient, long value) {
  mpz_set_si(scratch, value);
  return ppl_assign_Coefficient_from_mpz_t(coefficient, scratch);
}

int ppl_shim_get_long(ppl_const_Coefficient_t coefficient, long *value) {
  int status = ppl_Coefficient_to_mpz_t(coefficient, scratch);
  if (status < 0) return status;
  if (!mpz_fits_slong_p(scratch)) return 0;
  *value = mpz_get_si(scratch);
  return 1;
}

int ppl_shim_set_digits(ppl_Coefficient_t coefficient, int negative, const uint32_t *digits, size_t count) {
  mpz_import(scratch, count, -1, sizeof *digits, 0, 0, digits);
  if (negative) mpz_neg(scratch, scratch);
  return ppl_assign_Coefficient_from_mpz_t(coefficient, scratch);
}

int ppl_shim_get_digits(ppl_const_Coefficient_t coefficient, uint32_t *digits, size_t capacity, size_t *count) {
  int status = ppl_Coefficient_to_mpz_t(coefficient, scratch);
  if (status < 0) return status;
  *count = mpz_sgn(scratch) == 0 ? 0 : (mpz_sizeinbase(scratch, 2) + 31) / 32;
  if (*count != 0 && *count <= capacity) mpz_export(digits, NULL, -1, sizeof *digits, 0, 0, scratch);
  return mpz_sgn(scratch) < 0;
}
