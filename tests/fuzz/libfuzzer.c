/* libFuzzer's entry. The variable OLEDSIM_FUZZ names the target. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *name = getenv("OLEDSIM_FUZZ");
    const fuzz_target_t *target = fuzz_targets;
    while (name && target->name && strcmp(target->name, name) != 0) {
        target++;
    }
    REQUIRE(name && target->name);
    target->run((fuzz_input_t){bytes, size}, target->reader);
    return 0;
}
