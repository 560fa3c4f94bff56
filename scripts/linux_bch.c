/* Times Linux's BCH library on a file: linux_bch encode|decode DATA_BYTES FILE prints the seconds of its loop. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bch.h"

int main(int count, char **arguments) {
    struct bch_control *code = bch_init(CONFIG_BCH_CONST_M, CONFIG_BCH_CONST_T, 0, false);
    FILE *file = count == 4 ? fopen(arguments[3], "rb") : NULL;
    if (!code || !file) return 2;
    int decodes = strcmp(arguments[1], "decode") == 0;
    size_t data = atoi(arguments[2]), size = data + (decodes ? code->ecc_bytes : 0), sectors;
    unsigned char *batch = malloc(64 * size), checks[128];
    unsigned errors[64];
    double seconds = 0;

    while ((sectors = fread(batch, size, 64, file)) > 0) {
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (unsigned char *sector = batch; sector < batch + sectors * size; sector += size) {
            if (!decodes) {
                memset(checks, 0, code->ecc_bytes);
                bch_encode(code, sector, data, checks);
                continue;
            }
            int found = bch_decode(code, sector, data, sector + data, NULL, NULL, errors);
            if (found < 0) return 1;
            while (found--) sector[errors[found] / 8] ^= 1 << errors[found] % 8;
        }
        clock_gettime(CLOCK_MONOTONIC, &end);
        seconds += end.tv_sec - start.tv_sec + 1e-9 * (end.tv_nsec - start.tv_nsec);
    }
    printf("%f\n", seconds);
    return 0;
}
