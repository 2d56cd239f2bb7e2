#include "core/bus/bus.h"

const char *const bus_ids[BUS_COUNT] = {"i2c", "spi4", "spi3", "6800", "8080"};

const bus_info_t bus_info[BUS_COUNT] = {
    [BUS_I2C] = {"I2C", .lead_cycles = 10, .byte_cycles = 9, .tail_cycles = 1, .reads = true},
    [BUS_SPI4] = {"4-wire SPI", .byte_cycles = 8},
    [BUS_SPI3] = {"3-wire SPI", .byte_cycles = 9},
    [BUS_6800] = {"6800 parallel", .byte_cycles = 1, .reads = true},
    [BUS_8080] = {"8080 parallel", .byte_cycles = 1, .reads = true},
};

enum {
    I2C = 1 << BUS_I2C,
    SPI4 = 1 << BUS_SPI4,
    SPI = SPI4 | 1 << BUS_SPI3,
    M6800 = 1 << BUS_6800,
    I8080 = 1 << BUS_8080,
    PARALLEL = M6800 | I8080,
    ALL = I2C | SPI | PARALLEL,
};

const figure_info_t figure_info[FIGURE_COUNT] = {
    [T_CYCLE] = {"tcycle", "clock cycle", ALL},
    [T_AS] = {"tAS", "D/C set-up", SPI4 | PARALLEL},
    [T_AH] = {"tAH", "D/C hold", SPI4 | PARALLEL},
    [T_CSS] = {"tCSS", "CS# set-up", SPI},
    [T_CSH] = {"tCSH", "CS# hold", SPI | I8080},
    [T_DSW] = {"tDSW", "data set-up", SPI | PARALLEL},
    [T_DHW] = {"tDHW", "data hold", SPI | PARALLEL},
    [T_DW] = {"tDW", "data write time", SPI | PARALLEL, .optional = true},
    [T_CLKL] = {"tCLKL", "clock low time", SPI},
    [T_CLKH] = {"tCLKH", "clock high time", SPI},
    [T_DHR] = {"tDHR", "read data hold", PARALLEL, .optional = true},
    [T_ACC] = {"tACC", "read access time", PARALLEL, .maximum = true},
    [T_OH] = {"tOH", "output disable time", PARALLEL, .maximum = true, .analogue = true},
    [T_PWCSL_READ] = {"PWCSL", "read pulse", M6800, .key = "PWCSL_read"},
    [T_PWCSL_WRITE] = {"PWCSL", "write pulse", M6800, .key = "PWCSL_write"},
    [T_PWCSH] = {"PWCSH", "time between pulses", M6800},
    [T_PWLR] = {"tPWLR", "RD# low time", I8080},
    [T_PWLW] = {"tPWLW", "WR# low time", I8080},
    [T_PWHR] = {"tPWHR", "RD# high time", I8080},
    [T_PWHW] = {"tPWHW", "WR# high time", I8080},
    [T_CS] = {"tCS", "CS# set-up", I8080},
    [T_CSF] = {"tCSF", "CS# hold after a write", I8080},
    [T_HSTART] = {"tHSTART", "START hold", I2C},
    [T_HD] = {"tHD", "data hold", I2C},
    [T_HD_MAX] = {"tHD", "longest data hold", I2C, .maximum = true, .optional = true, .key = "tHD_max"},
    [T_SD] = {"tSD", "data set-up", I2C},
    [T_SSTART] = {"tSSTART", "repeated START set-up", I2C},
    [T_SSTOP] = {"tSSTOP", "STOP set-up", I2C},
    [T_IDLE] = {"tIDLE", "bus free time", I2C},
    [T_LOW] = {"tLOW", "SCL low time", I2C, .optional = true},
    [T_HIGH] = {"tHIGH", "SCL high time", I2C, .optional = true},
    [T_R] = {"tR", "rise time", ALL, .maximum = true, .analogue = true},
    [T_F] = {"tF", "fall time", ALL, .maximum = true, .analogue = true},
};
