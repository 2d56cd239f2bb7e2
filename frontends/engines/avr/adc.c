/* The result of the ADC. simavr times the conversion, but knows only eight inputs. */
#include "frontends/engines/avr/mcu.h"

enum { FULL_SCALE = 1023, LEFT_SHIFT = 6, AT_25_CELSIUS_MV = 314 };

static int32_t channel_mv(const mcu_t *mcu, size_t channel)
{
    const line_t line = chip_pin(mcu->chip->analog, channel);
    return line == NO_LINE ? 0 : board_millivolts(mcu->board, line);
}

static int32_t input_mv(const mcu_t *mcu, avr_adc_mux_t mux)
{
    switch (mux.kind) {
    case ADC_MUX_SINGLE: return channel_mv(mcu, mux.src);
    case ADC_MUX_DIFF:
        return (channel_mv(mcu, mux.src) - channel_mv(mcu, mux.diff)) * MAX((int32_t)mux.gain, 1);
    case ADC_MUX_REF: return (int32_t)mux.src;
    case ADC_MUX_TEMP: return AT_25_CELSIUS_MV;
    default: return 0;
    }
}

static unsigned result(const mcu_t *mcu)
{
    avr_adc_t *adc = mcu->adc;
    const avr_adc_mux_t mux =
        adc->muxmode[avr_regbit_get_array(mcu->avr, adc->mux, COUNT_OF(adc->mux)) % COUNT_OF(adc->muxmode)];
    const uint16_t chosen = adc->ref_values[avr_regbit_get_array(mcu->avr, adc->ref, COUNT_OF(adc->ref)) %
                                            COUNT_OF(adc->ref_values)];
    const int32_t reference = chosen > ADC_VREF_AVCC ? chosen : mcu->engine.supply_mv;
    const int64_t steps = MAX(input_mv(mcu, mux), 0) * (int64_t)(FULL_SCALE + 1) / reference;
    const unsigned shift = avr_regbit_get(mcu->avr, adc->adlar) ? LEFT_SHIFT : 0;
    return (unsigned)MIN(steps, FULL_SCALE) << shift;
}

static uint8_t read_result(avr_t *avr, avr_io_addr_t address, void *context)
{
    const mcu_t *mcu = context;
    (void)avr;
    return (uint8_t)(result(mcu) >> (address == mcu->adc->r_adch ? 8 : 0));
}

void adc_connect(mcu_t *mcu)
{
    mcu->adc = mcu_unit(mcu, "adc", NULL);
    if (mcu->adc) {
        mcu_take_register(mcu, mcu->adc->r_adcl, read_result, NULL, mcu);
        mcu_take_register(mcu, mcu->adc->r_adch, read_result, NULL, mcu);
    }
}
