/* Gives the manual's sensor.c the readings in log.csv, and saves each page that it sends. */
#include "sensor.c"

#include <stdio.h>

void send_page(const uint8_t *bytes, size_t size, uint32_t count)
{
    static int pages;
    char name[32];
    FILE *file;
    snprintf(name, sizeof name, "page%d", pages++);
    file = fopen(name, "wb");
    fwrite(bytes, 1, size, file);
    fclose(file);
    printf("%s --length %lu\n", name, (unsigned long)count);
}

int main(void)
{
    FILE *sample = fopen("log.csv", "r");
    char heading[8];
    int reading;
    if (!fgets(heading, sizeof heading, sample))
        return 1;
    log_begin();
    while (fscanf(sample, "%d", &reading) == 1)
        if (!log_reading((adc_symbol)reading) || log_reading(4096))
            return 1;
    log_flush();
    return 0;
}
