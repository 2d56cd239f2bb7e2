/* How an ESP-IDF project starts. */
void app_main(void);

void os_main(void)
{
    app_main();
}
