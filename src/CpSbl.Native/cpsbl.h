/* The C interface to CpSbl. Names, shapes, results and messages are those of `cpsbl estimate`.
 *
 * Make a job, give it its arrays, run it, read its outputs, destroy it. Arrays are doubles in row-major order, complex
 * ones with real and imaginary parts interleaved; batch axes lead. Text is UTF-8, and any that the library returns
 * lives as long as the job. Jobs are independent, and each serves one thread at a time, except for cpsbl_cancel.
 * After its first call the library does not survive a fork: load it in the child instead. */
#ifndef CPSBL_H
#define CPSBL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct cpsbl_job cpsbl_job;

/* The command's exit statuses. After any but CPSBL_OK, cpsbl_error says why. */
enum { CPSBL_OK = 0, CPSBL_FAILED = 1, CPSBL_BAD_INPUT = 2, CPSBL_CANCELLED = 130 };

enum { CPSBL_MAX_RANK = 40 };

#if defined(__x86_64__) && defined(__GNUC__)
/* The default x86-64 build needs AVX2 and FMA, and its first call ends the process without them. Ask this first. */
static inline int cpsbl_processor_is_supported(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
}
#endif

cpsbl_job *cpsbl_create(void);
void cpsbl_destroy(cpsbl_job *job);

/* The variables that a job takes, counted from 0; NULL past the last. */
const char *cpsbl_variable_name(cpsbl_job *job, int32_t index);
const char *cpsbl_variable_meaning(cpsbl_job *job, int32_t index);

/* Gives a variable such as "Y" or "carrier_hz" (rank 0). The values are not copied: keep them until the run ends. */
int32_t cpsbl_set_array(cpsbl_job *job, const char *name, const double *values, int32_t is_complex, int32_t rank,
                        const int64_t *shape);

/* Names the axes of Y or H_ls, as `--axes` does: "subcarriers,symbols,antennas". P, H and the outputs follow that
 * order. NULL goes back to leading batch axes. */
int32_t cpsbl_set_axes(cpsbl_job *job, const char *names);

/* Sets an option of the method, such as "iterations=30". */
int32_t cpsbl_set_option(cpsbl_job *job, const char *option);

/* Estimates. A NULL method is the default one, and 0 threads means all cores. */
int32_t cpsbl_run(cpsbl_job *job, const char *method, int64_t seed, int32_t threads, int32_t opposite_phase_sign);

/* From any thread: makes the job's run end soon with CPSBL_CANCELLED. */
void cpsbl_cancel(cpsbl_job *job);

const char *cpsbl_error(cpsbl_job *job);

/* The run's warnings and the names of its outputs, counted from 0; NULL past the last. Beside the command's arrays,
 * they hold nan_entries, zero_antennas and zero_subcarriers from its summary, and nmse if H was given. */
const char *cpsbl_warning(cpsbl_job *job, int32_t index);
const char *cpsbl_output_name(cpsbl_job *job, int32_t index);

/* What an output's doubles stand for, in NumPy's words: "complex128", "float64", "int64" or "bool". */
const char *cpsbl_output_type(cpsbl_job *job, int32_t index);

/* Describes an output such as "H_hat". The shape needs room for CPSBL_MAX_RANK lengths. */
int32_t cpsbl_output_shape(cpsbl_job *job, const char *name, int32_t *is_complex, int32_t *rank, int64_t *shape);

/* Copies an output into room for `capacity` doubles. */
int32_t cpsbl_output_values(cpsbl_job *job, const char *name, double *values, int64_t capacity);

/* Draws the first item's map, as `--plot` does. The arrays that were given must still be there. */
int32_t cpsbl_map(cpsbl_job *job, const char **svg);

/* Runs a whole command line, such as {"sweep", "study.toml", "--out", "study", NULL}, and returns its exit status. It
 * takes over the console and Ctrl-C, so give it a process of its own. `launcher` lists the words that start such a
 * process again, as Slurm's jobs must; NULL means this program's path. Both lists end with NULL. */
int32_t cpsbl_command(const char *const *launcher, const char *const *arguments);

#ifdef __cplusplus
}
#endif

#endif
