#ifdef __AVR__
/* The tables stay in flash memory. */
#include <avr/pgmspace.h>
#define $K_TABLE PROGMEM
#define $K_READ(entry) \
    (sizeof(entry) == 1 ? (int32_t)(int8_t)pgm_read_byte(&(entry)) \
     : sizeof(entry) == 2 ? (int32_t)(int16_t)pgm_read_word(&(entry)) : (int32_t)pgm_read_dword(&(entry)))
#define $K_READ_WIDE(entry) (sizeof(entry) == 8 ? $k_read_wide(&(entry)) : $K_READ(entry))
static int64_t $k_read_wide(const void *entry)
{
    int64_t value;
    memcpy_P(&value, entry, sizeof value);
    return value;
}
#else
#define $K_TABLE
#define $K_READ(entry) ((int32_t)(entry))
#define $K_READ_WIDE(entry) ((int64_t)(entry))
#endif
