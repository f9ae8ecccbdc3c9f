/* Holds the header adc.h to the command: the numbers in `log` must encode to `packed`, and back. */
#include "adc.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static adc_symbol readings[1 << 12], back[1 << 12];
static uint8_t packed[1 << 16], out[ADC_ROOM(1 << 12)];

int main(void)
{
    FILE *log = fopen("log", "r");
    size_t size = fread(packed, 1, sizeof packed, fopen("packed", "rb"));
    size_t count = 0, at, room, step, written = 0;
    const uint8_t *in = packed;
    adc_encoder encoder;
    adc_decoder decoder;
    long reading;
    while (fscanf(log, "%ld", &reading) == 1)
        readings[count++] = (adc_symbol)reading;

    assert(adc_encode(readings, count, out, ADC_ROOM(count)) == size && memcmp(out, packed, size) == 0);
    assert(adc_decode(packed, size, back, count) == count && memcmp(back, readings, sizeof back) == 0);
    assert(adc_decode(packed, size - 1, back, count) < count);

    /* Each call gets the least room that it takes, having been refused all less. */
    adc_begin(&encoder);
    for (at = 0; at <= count; at++, written += step) {
        assert(adc_put(&encoder, ADC_MIN_READING - 1, NULL, 0) == ADC_BAD_SYMBOL);
        assert(adc_put(&encoder, ADC_MAX_READING + 1, NULL, 0) == ADC_BAD_SYMBOL);
        for (room = 0, step = ADC_NO_ROOM; step == ADC_NO_ROOM; room++) {
            step = at < count ? adc_put(&encoder, readings[at], out, room) : adc_finish(&encoder, out, room);
            assert(room <= ADC_STEP_ROOM && (step == room || step == ADC_NO_ROOM));
        }
        assert(memcmp(out, packed + written, step) == 0);
    }
    assert(written == size);

    memset(back, 0, sizeof back);
    adc_decode_begin(&decoder);
    for (at = written = 0; at < size; at++) {
        room = 1;
        written += adc_decode_piece(&decoder, &in, &room, back + written, count - written);
    }
    assert(written == count && memcmp(back, readings, sizeof back) == 0);
    return 0;
}
