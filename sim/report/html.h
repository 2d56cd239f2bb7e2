/* Between the files of the HTML report. */
#ifndef SIM_REPORT_HTML_H
#define SIM_REPORT_HTML_H

#include "sim/report/report.h"

/* The build makes these from html.css and html.js. */
extern const char html_css[], html_js[];

/* "FILE:LINE", with the source round it if that is here. */
void html_place(FILE *out, const result_t *result, const place_t *place);
void html_source(FILE *out, const result_t *result, const place_t *place);

/* The comparisons, and the screen at the end. False if there was no memory for a picture. */
bool html_screens(FILE *out, const result_t *result);

#endif
