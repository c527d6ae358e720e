/* Runs the firmware in simavr, with a known signal on its pins and its serial port on standard input and output.
 *
 *     bench FIRMWARE.elf RPM PULSE_US ACTIVE_LOW [VOLTS LAG_DEG]...
 *
 * Input k carries 2.5 V + VOLTS·cos(θ − LAG), and the tach's pulse begins at θ = 0. It ends when its input does.
 */
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define CLOCK_HZ 16000000
#define INPUTS 6
/* simavr asks for the voltage as a conversion is started. The chip holds it later: on average half a clock of
 * the converter for the conversion to begin, and 1.5 more. */
#define HOLD_CYCLES (2 * 64)

static avr_t *avr;
static double turn_cycles, pulse_cycles, volts[INPUTS], lag[INPUTS];
static int active_low, port_out;
static uint8_t outbox[4096];
static size_t outbox_count;

static void convert(avr_irq_t *irq, uint32_t value, void *unused)
{
    double angle = 2 * M_PI * (avr->cycle + HOLD_CYCLES) / turn_cycles;
    for (int input = 0; input < INPUTS; input++) {
        double millivolts = 2500 + 1000 * volts[input] * cos(angle - lag[input]);
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, input), lround(fmax(0, fmin(5000, millivolts))));
    }
}

static avr_cycle_count_t tach_edge(avr_t *core, avr_cycle_count_t when, void *unused)
{
    static long edge = 1;
    avr_raise_irq(avr_io_getirq(core, AVR_IOCTL_IOPORT_GETIRQ('B'), 0), (edge % 2 == 0) != active_low);
    edge++;
    return llround(edge / 2 * turn_cycles + edge % 2 * pulse_cycles);
}

static void transmit(avr_irq_t *irq, uint32_t value, void *unused)
{
    outbox[outbox_count++] = value;
}

/* Once a simulated millisecond, in which the port carries 50 bytes. */
static avr_cycle_count_t serve_port(avr_t *core, avr_cycle_count_t when, void *unused)
{
    if (outbox_count && write(port_out, outbox, outbox_count) < 0)
        exit(0);
    outbox_count = 0;
    struct pollfd input = {STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, 0) > 0) {
        uint8_t bytes[16];
        ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
        if (count <= 0)
            exit(0);
        for (ssize_t at = 0; at < count; at++)
            avr_raise_irq(avr_io_getirq(core, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), bytes[at]);
    }
    return when + CLOCK_HZ / 1000;
}

int main(int argc, char **argv)
{
    /* simavr prints to standard output, which must not reach the port. */
    port_out = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);

    static elf_firmware_t firmware;
    if (argc < 5 || argc % 2 == 0 || argc > 5 + 2 * INPUTS || elf_read_firmware(argv[1], &firmware)) {
        fprintf(stderr, "usage: %s FIRMWARE.elf RPM PULSE_US ACTIVE_LOW [VOLTS LAG_DEG]...\n", argv[0]);
        return 2;
    }
    turn_cycles = CLOCK_HZ * 60.0 / atof(argv[2]);
    pulse_cycles = CLOCK_HZ * 1e-6 * atof(argv[3]);
    active_low = atoi(argv[4]);
    for (int input = 0; 5 + 2 * input < argc; input++) {
        volts[input] = atof(argv[5 + 2 * input]);
        lag[input] = atof(argv[6 + 2 * input]) * M_PI / 180;
    }

    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->frequency = CLOCK_HZ;
    avr->vcc = avr->avcc = avr->aref = 5000;

    uint32_t no_echo_or_sleep = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_echo_or_sleep);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), transmit, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), convert, NULL);
    avr_cycle_timer_register(avr, llround(pulse_cycles) + 1000, tach_edge, NULL);
    avr_cycle_timer_register(avr, CLOCK_HZ / 1000, serve_port, NULL);

    int state;
    do
        state = avr_run(avr);
    while (state != cpu_Done && state != cpu_Crashed);
    return 1;
}
