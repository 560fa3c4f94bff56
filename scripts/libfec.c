/* Times libfec on a file of RS(255,239): libfec encode|decode FILE prints the seconds of its loop. */
#include <fec.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

int main(int count, char **arguments) {
    void *code = init_rs_char(8, 0x11d, 0, 1, 16, 0);
    FILE *file = count == 3 ? fopen(arguments[2], "rb") : NULL;
    if (!code || !file) return 2;
    int decodes = strcmp(arguments[1], "decode") == 0;
    size_t size = decodes ? 255 : 239, words;
    unsigned char batch[256 * 255], checks[16];
    clock_t spent = 0;

    while ((words = fread(batch, size, 256, file)) > 0) {
        spent -= clock();
        for (unsigned char *word = batch; word < batch + words * size; word += size) {
            if (!decodes)
                encode_rs_char(code, word, checks);
            else if (decode_rs_char(code, word, NULL, 0) < 0)
                return 1;
        }
        spent += clock();
    }
    printf("%f\n", (double)spent / CLOCKS_PER_SEC);
    return 0;
}
