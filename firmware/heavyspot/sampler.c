#include "sampler.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stddef.h>

#define RING 4
/* A converter clock of 250 kHz. */
#define ADC_GO (_BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1))
#define AVCC_REFERENCE _BV(REFS0)

static struct frame ring[RING];
static volatile uint8_t filling, sending;

/* Only the interrupts touch these while the timer runs. */
static struct frame *frame;
static uint8_t muxes[INPUTS], width, place, next_mux;
static uint8_t codes, filled;
static uint16_t slot, slot_began;
static bool primed, tach_high;

static inline bool tach_pin(void)
{
    return PINB & _BV(PINB0);
}

/* Watch for the edge that leaves `tach_high`. Changing the edge can raise the flag, so clear it after. */
static inline void await_edge(void)
{
    if (tach_high)
        TCCR1B &= ~_BV(ICES1);
    else
        TCCR1B |= _BV(ICES1);
    if (TIFR1 & _BV(ICF1)) /* The chip does not need this test, but in simavr any write clears every flag. */
        TIFR1 = _BV(ICF1);
}

static inline __attribute__((always_inline)) void begin_frame(uint32_t sequence)
{
    if (!(TIMSK1 & _BV(ICIE1))) {
        tach_high = tach_pin();
        await_edge();
        TIMSK1 |= _BV(ICIE1);
    }
    frame = &ring[filling];
    frame->sequence = sequence;
    frame->tach_high = tach_high;
    frame->edges = 0;
    filled = 0;
    slot_began = 0;
}

ISR(TIMER1_COMPA_vect)
{
    uint16_t code = ADC;
    ADMUX = next_mux;
    ADCSRA = ADC_GO;
    if (++place == width)
        place = 0;
    next_mux = muxes[place];

    if (!primed) {
        primed = true;
        begin_frame(0);
        return;
    }
    frame->words[filled++] = code;
    slot_began += slot;
    if (filled == codes) {
        /* With the ring full this frame is written over, and the host sees the sequence jump. */
        uint8_t next = (filling + 1) % RING;
        if (next != sending)
            filling = next;
        begin_frame(frame->sequence + 1);
    }
}

/* This comes before the slot's interrupt when both are due, so a slot may have begun uncounted. */
ISR(TIMER1_CAPT_vect)
{
    uint16_t ticks = ICR1;
    for (;;) {
        tach_high = !tach_high;
        await_edge();
        if ((TIFR1 & _BV(OCF1A)) && ticks < slot / 2)
            ticks += slot;
        frame->words[codes + frame->edges] = slot_began + ticks;
        if (++frame->edges == FRAME_EDGES) {
            /* A chattering tach must not starve the sampling: leave it until the next frame. */
            TIMSK1 &= ~_BV(ICIE1);
            return;
        }
        /* A pulse shorter than this interrupt has ended before its second edge could be awaited. */
        if (tach_pin() == tach_high || (TIFR1 & _BV(ICF1)))
            return;
        ticks = TCNT1;
    }
}

void sampler_init(void)
{
    PORTB |= _BV(PORTB0); /* The pull-up, for a tach with an open collector. */
    DIDR0 = _BV(INPUTS) - 1;
    /* The first conversion takes twice as long as any other: have it over with. */
    ADMUX = AVCC_REFERENCE;
    ADCSRA = ADC_GO;
    loop_until_bit_is_clear(ADCSRA, ADSC);
}

void sampler_start(uint8_t mask, uint16_t slot_ticks)
{
    sampler_stop();
    width = 0;
    for (uint8_t input = 0; input < INPUTS; input++)
        if (mask & _BV(input))
            muxes[width++] = AVCC_REFERENCE | input;
    codes = FRAME_CODES / width * width;
    slot = slot_ticks;
    place = 0;
    next_mux = muxes[0];
    primed = false;

    TCCR1A = 0;
    TCNT1 = 0;
    TCCR1B = _BV(ICNC1) | _BV(WGM12);
    OCR1A = slot_ticks - 1;
    TIFR1 = _BV(OCF1A) | _BV(ICF1);
    __asm__ volatile("" ::: "memory"); /* All of the above must be stored before the first interrupt. */
    TIMSK1 = _BV(OCIE1A);
    TCCR1B |= _BV(CS11);
}

void sampler_stop(void)
{
    cli();
    TIMSK1 = 0;
    TCCR1B = 0;
    filling = sending = 0;
    sei();
}

const struct frame *sampler_peek(uint8_t *length)
{
    if (sending == filling)
        return NULL;
    __asm__ volatile("" ::: "memory");
    const struct frame *oldest = &ring[sending];
    *length = offsetof(struct frame, words) + 2 * (codes + oldest->edges);
    return oldest;
}

void sampler_release(void)
{
    sending = (sending + 1) % RING;
}
