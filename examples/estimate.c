/* Estimates a plane wave's channel through the C interface. docs/languages.md says how to build it. */
#include <complex.h>
#include <math.h>
#include <stdio.h>

#include "cpsbl.h"

enum { ANTENNAS = 64 };

int main(void) {
#ifdef __x86_64__
    if (!cpsbl_processor_is_supported()) {
        fputs("This processor lacks AVX2 or FMA.\n", stderr);
        return 1;
    }
#endif

    double complex y[ANTENNAS], h_hat[ANTENNAS];
    for (int m = 0; m < ANTENNAS; m++) {
        y[m] = cexp(I * acos(-1) * m * 0.5); /* half a wavelength apart, and sin(30 degrees) = 0.5 */
    }

    const double pilot = 1, noise_var = 0.01;
    const int64_t shape[] = {ANTENNAS, 1};
    cpsbl_job *job = cpsbl_create();
    int failed = cpsbl_set_array(job, "Y", (double *)y, 1, 2, shape)
        || cpsbl_set_array(job, "P", &pilot, 0, 0, NULL)
        || cpsbl_set_array(job, "noise_var", &noise_var, 0, 0, NULL)
        || cpsbl_run(job, NULL, 0, 0, 0)
        || cpsbl_output_values(job, "H_hat", (double *)h_hat, 2 * ANTENNAS);
    if (failed) {
        fprintf(stderr, "%s\n", cpsbl_error(job));
    } else {
        printf("phase step %.2f rad\n", carg(h_hat[1] / h_hat[0]));
    }

    cpsbl_destroy(job);
    return failed;
}
