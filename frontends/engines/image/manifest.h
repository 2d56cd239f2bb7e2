/* What oledsim-build says of a project, in the section .oledsim of the ELF file that it makes.
 *
 * Each line is a word, a space and its text: `chip` names the virtual chip, `note` is for the report, `own`
 * is one of the user's files, and `cut` has the line, the file and the reason, with tabs between. */
#ifndef FRONTENDS_ENGINES_IMAGE_MANIFEST_H
#define FRONTENDS_ENGINES_IMAGE_MANIFEST_H

#include "sim/base/text.h"

#include <libelf.h>

/* The section of that name; it has no text if the file lacks it, or `elf` is NULL. */
span_t elf_section_named(Elf *elf, const char *name);

static inline span_t manifest_of(Elf *elf)
{
    return elf_section_named(elf, ".oledsim");
}

/* Takes lines off the manifest up to the next that begins with that word, and gives its text; or none. */
span_t manifest_next(span_t *manifest, const char *word);

#endif
