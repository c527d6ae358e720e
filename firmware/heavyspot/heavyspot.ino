// The heavyspot firmware for an Arduino Uno or Nano (ATmega328P, 16 MHz).
//
// Choose the board and its port, and press Upload. The program is in the other tabs: main.c has its own
// main(), so there is no setup() or loop(), and none of Arduino's interrupts disturbs the sampling.
