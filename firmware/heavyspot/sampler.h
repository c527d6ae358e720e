/* Timer 1 starts one conversion in every slot, and times the tach's edges by input capture. */
#ifndef SAMPLER_H
#define SAMPLER_H

#include <stdbool.h>
#include <stdint.h>

#define INPUTS 6
#define TICK_HZ (F_CPU / 8)
/* A conversion takes 104 ticks; the rest is room for the interrupts. */
#define MIN_SLOT_TICKS 160
/* So that the time of an edge within a frame fits 16 bits. */
#define MAX_SLOT_TICKS 1300
/* From the start of a slot until the input is held: the interrupt's entry, the wait for the converter's
 * next clock, and 1.5 of its clocks (data sheet, "Prescaling and Conversion Timing"). */
#define HOLD_TICKS 23
#define FRAME_CODES 48
#define FRAME_EDGES 12

/* As it is sent. The edges follow straight after the last code. */
struct frame {
    uint32_t sequence;
    uint8_t tach_high;
    uint8_t edges;
    uint16_t words[FRAME_CODES + FRAME_EDGES];
};

void sampler_init(void);
void sampler_start(uint8_t mask, uint16_t slot_ticks);
void sampler_stop(void);

/* The oldest finished frame and its length in bytes, or NULL. It stays valid until it is released. */
const struct frame *sampler_peek(uint8_t *length);
void sampler_release(void);

#endif
