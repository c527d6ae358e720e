#include "link.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <string.h>
#include <util/crc16.h>

/* Exact at 16 MHz, which 115,200 is not. */
#define BAUD 500000UL
#define SYNC_0 0xA5
#define SYNC_1 0x5A
#define HEAD_BYTES 4
#define CRC_BYTES 2
#define INBOX_BYTES 32

static volatile uint8_t inbox[INBOX_BYTES];
static volatile uint8_t inbox_in, inbox_out;

ISR(USART_RX_vect)
{
    uint8_t byte = UDR0;
    uint8_t next = (inbox_in + 1) % INBOX_BYTES;
    if (next != inbox_out) {
        inbox[inbox_in] = byte;
        inbox_in = next;
    }
}

void link_init(void)
{
    UCSR0A = 0; /* The boot loader leaves double speed on. */
    UBRR0 = F_CPU / 16 / BAUD - 1;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

/* By polling: an interrupt for each byte would make the sampling jitter. */
static uint16_t put(uint16_t crc, uint8_t byte)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
    return _crc_xmodem_update(crc, byte);
}

void link_send(uint8_t kind, const void *payload, uint8_t length)
{
    const uint8_t *bytes = payload;
    put(0, SYNC_0);
    put(0, SYNC_1);
    uint16_t crc = put(put(0xFFFF, kind), length);
    while (length--)
        crc = put(crc, *bytes++);
    put(0, crc & 0xFF);
    put(0, crc >> 8);
}

enum verdict { PARTIAL, WHOLE, BAD };

static enum verdict judge(const uint8_t *bytes, uint8_t count)
{
    if ((count > 0 && bytes[0] != SYNC_0) || (count > 1 && bytes[1] != SYNC_1))
        return BAD;
    if (count < HEAD_BYTES)
        return PARTIAL;
    if (bytes[3] > COMMAND_BYTES)
        return BAD;
    uint8_t end = HEAD_BYTES + bytes[3];
    if (count < end + CRC_BYTES)
        return PARTIAL;
    uint16_t crc = 0xFFFF;
    for (uint8_t at = 2; at < end; at++)
        crc = _crc_xmodem_update(crc, bytes[at]);
    return bytes[end] == (crc & 0xFF) && bytes[end + 1] == crc >> 8 ? WHOLE : BAD;
}

bool link_receive(struct command *command)
{
    static uint8_t bytes[HEAD_BYTES + COMMAND_BYTES + CRC_BYTES];
    static uint8_t count;

    while (inbox_out != inbox_in) {
        bytes[count++] = inbox[inbox_out];
        inbox_out = (inbox_out + 1) % INBOX_BYTES;
        enum verdict verdict;
        while ((verdict = judge(bytes, count)) == BAD)
            memmove(bytes, bytes + 1, --count);
        if (verdict == WHOLE) {
            memcpy(command, bytes + 2, 2 + bytes[3]);
            count = 0;
            return true;
        }
    }
    return false;
}
