/* Arduino's B0 to B11111111. Each macro adds a digit to a name, and hands on to the next. */
#ifndef OLEDSIM_BINARY_H
#define OLEDSIM_BINARY_H

#define OLEDSIM_BITS_0(digits) B##digits = 0b##digits,
#define OLEDSIM_BITS_1(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_0(digits##0) OLEDSIM_BITS_0(digits##1)
#define OLEDSIM_BITS_2(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_1(digits##0) OLEDSIM_BITS_1(digits##1)
#define OLEDSIM_BITS_3(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_2(digits##0) OLEDSIM_BITS_2(digits##1)
#define OLEDSIM_BITS_4(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_3(digits##0) OLEDSIM_BITS_3(digits##1)
#define OLEDSIM_BITS_5(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_4(digits##0) OLEDSIM_BITS_4(digits##1)
#define OLEDSIM_BITS_6(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_5(digits##0) OLEDSIM_BITS_5(digits##1)
#define OLEDSIM_BITS_7(digits) OLEDSIM_BITS_0(digits) OLEDSIM_BITS_6(digits##0) OLEDSIM_BITS_6(digits##1)

enum { OLEDSIM_BITS_7(0) OLEDSIM_BITS_7(1) };

#endif
