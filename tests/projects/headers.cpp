/* The SDK's headers that none of its own files includes, so that the linters see them. */
#include "EEPROM.h"
#include "Preferences.h"
#include "Ticker.h"
#include "oledsim/inert.h"
