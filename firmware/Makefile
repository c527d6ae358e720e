# make          builds build/heavyspot.hex
# make flash    writes it to the board on PORT; an old Nano needs BOOT_BAUD=57600
# make bench    builds the simavr bench that the tests run it on

BUILD ?= build
PORT ?= /dev/ttyACM0
BOOT_BAUD ?= 115200

SOURCES := $(wildcard heavyspot/*.c)
AVR_FLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -flto -Wall -Wextra -Werror

.PHONY: all bench flash

all: $(BUILD)/heavyspot.hex

bench: $(BUILD)/bench $(BUILD)/heavyspot.elf

flash: $(BUILD)/heavyspot.hex
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(BOOT_BAUD) -U flash:w:$<:i

$(BUILD)/heavyspot.elf: $(SOURCES) $(wildcard heavyspot/*.h) | $(BUILD)
	avr-gcc $(AVR_FLAGS) -o $@ $(SOURCES)

$(BUILD)/heavyspot.hex: $(BUILD)/heavyspot.elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(BUILD)/bench: simavr/bench.c | $(BUILD)
	$(CC) -O2 -Wall -o $@ $< -lsimavr -lelf -lm

$(BUILD):
	mkdir -p $@
