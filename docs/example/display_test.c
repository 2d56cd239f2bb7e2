#include "display.h"

#include <check.h>
#include <oledsim.h>

static oledsim_t *panel;

void board_i2c_write(uint8_t address, uint8_t control, const uint8_t *bytes, size_t count)
{
    oledsim_i2c_write_control(panel, address, control, bytes, count);
}

START_TEST(a_pixel_lands_where_it_is_put)
{
    char error[256] = "";
    panel = oledsim_open("ssd1306-128x64", "bus i2c 400kHz", error, sizeof error);
    ck_assert_msg(panel, "%s", error);
    display_start();
    display_set(5, 20);
    display_show();

    ck_assert_int_eq(oledsim_pixel(panel, 5, 20), 1);
    ck_assert_int_eq(oledsim_pixel(panel, 5, 21), 0);
    const oledsim_finding_t *finding = oledsim_finding(panel, 0);
    ck_assert_msg(!finding, "%s", finding ? finding->message : "");
    oledsim_save_png(panel, "display.png");
    oledsim_close(panel);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("display");
    TCase *tests = tcase_create("drawing");
    tcase_add_test(tests, a_pixel_lands_where_it_is_put);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_NORMAL);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed != 0;
}
