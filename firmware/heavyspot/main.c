/* Answers the host's commands, and sends the sampler's frames. */
#include <avr/interrupt.h>
#include <stddef.h>
#include <string.h>

#include "link.h"
#include "sampler.h"

#if !defined(__AVR_ATmega328P__) || F_CPU != 16000000
#error "This firmware is for an ATmega328P at 16 MHz: an Arduino Uno (up to R3) or a classic Nano."
#endif

/* The AVR is little-endian and pads nothing, so structures go out as they lie. */
static const struct {
    uint8_t version, inputs, bits;
    uint32_t tick_hz;
    uint16_t reference_mv, min_slot_ticks, max_slot_ticks, hold_ticks;
} info = {1, INPUTS, 10, TICK_HZ, 5000, MIN_SLOT_TICKS, MAX_SLOT_TICKS, HOLD_TICKS};

struct settings {
    uint8_t mask;
    uint16_t slot_ticks;
};

/* A mask of 0 while stopped. */
static struct settings running;

static bool start(const struct command *command)
{
    struct settings wanted;
    if (command->length != sizeof wanted)
        return false;
    memcpy(&wanted, command->payload, sizeof wanted);
    if (!wanted.mask || wanted.mask >> INPUTS)
        return false;
    if (wanted.slot_ticks < MIN_SLOT_TICKS || wanted.slot_ticks > MAX_SLOT_TICKS)
        return false;
    /* A host that asks twice because the answer was slow must not see the sequence start again. */
    if (memcmp(&wanted, &running, sizeof wanted))
        sampler_start(wanted.mask, wanted.slot_ticks);
    running = wanted;
    link_send('A', &running, sizeof running);
    return true;
}

static bool obey(const struct command *command)
{
    if (command->kind == 'S')
        return start(command);
    if (command->length || (command->kind != 'H' && command->kind != 'X'))
        return false;
    sampler_stop();
    running.mask = 0;
    if (command->kind == 'H')
        link_send('I', &info, sizeof info);
    return true;
}

int main(void)
{
    link_init();
    sampler_init();
    sei();
    link_send('I', &info, sizeof info);
    for (;;) {
        struct command command;
        if (link_receive(&command) && !obey(&command))
            link_send('R', NULL, 0);
        uint8_t length;
        const struct frame *frame = sampler_peek(&length);
        if (frame) {
            link_send('D', frame, length);
            sampler_release();
        }
    }
}
