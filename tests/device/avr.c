/* Runs on a simulated ATmega328P. It encodes `input` from flash a symbol at a time, prints the
 * bytes in hex, decodes them again piece by piece, and says whether the input came back. */
#include "code.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

static const int32_t input[] PROGMEM = {
#include "input.inc"
};
#define COUNT (sizeof input / sizeof *input)

static void print(char character)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)character;
}

static void print_hex(uint8_t digit)
{
    print((char)(digit < 10 ? '0' + digit : 'a' + digit - 10));
}

static tunstall_symbol input_at(size_t at)
{
    return (tunstall_symbol)pgm_read_dword(&input[at]);
}

int main(void)
{
    tunstall_encoder encoder;
    tunstall_decoder decoder;
    tunstall_symbol back;
    uint8_t bytes[TUNSTALL_STEP_ROOM];
    size_t at, size, byte, decoded = 0, right = 0;
    UCSR0B = 1 << TXEN0;
    tunstall_begin(&encoder);
    tunstall_decode_begin(&decoder);
    for (at = 0; at <= COUNT; at++) {
        const uint8_t *in = bytes;
        size = at < COUNT ? tunstall_put(&encoder, input_at(at), bytes, sizeof bytes)
                          : tunstall_finish(&encoder, bytes, sizeof bytes);
        if (TUNSTALL_FAILED(size))
            break;
        for (byte = 0; byte < size; byte++) {
            print('<');
            print_hex(bytes[byte] >> 4);
            print_hex(bytes[byte] & 15);
            print('\n');
        }
        while (decoded < COUNT && tunstall_decode_piece(&decoder, &in, &size, &back, 1) == 1)
            right += back == input_at(decoded++);
    }
    print('<');
    print(right == COUNT ? 'O' : 'N');
    print(right == COUNT ? 'K' : 'O');
    print('\n');
    /* The simulator ends when the processor sleeps with interrupts off. */
    cli();
    sleep_mode();
    return 0;
}
