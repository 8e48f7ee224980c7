/* Rows of two unsigned integers of up to 16 digits, read with AVX2 where the processor has it.

   One sweep lists the bytes that are not digits. Each row is then known to lie between three of
   those, so that no row waits for the one before, and both its numbers are converted at once. */

#include <stddef.h>
#include <stdint.h>

#define PAIRS_LOOK_BACK 16 /* bytes before `at` that must be readable */

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2,bmi,popcnt")))
#define PAIRS_WINDOW 2048

static int pairs_have_vectors(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
}

/* Of a multiple of 64 bytes. Writes up to 12 entries more than it returns. */
WITH_AVX2 static size_t list_non_digits(const uint8_t *text, size_t size, uint32_t *places) {
    const __m256i shift = _mm256_set1_epi8(128 - '0'), nine = _mm256_set1_epi8(-128 + 9);
    size_t count = 0;
    for (uint32_t at = 0; at < size; at += 64) {
        uint64_t bits = 0;
        for (int half = 0; half < 64; half += 32) {
            __m256i bytes = _mm256_loadu_si256((const __m256i *)(text + at + half));
            __m256i others = _mm256_cmpgt_epi8(_mm256_add_epi8(bytes, shift), nine);
            bits |= (uint64_t)(uint32_t)_mm256_movemask_epi8(others) << half;
        }
        uint32_t *place = places + count;
        count += _mm_popcnt_u64(bits);
        do { /* a fixed number at a time, since the exact one can't be predicted */
            for (int i = 0; i < 12; i++, bits = _blsr_u64(bits)) {
                uint32_t found = at + _tzcnt_u64(bits);
                __asm__("" : "+r"(found)); /* GCC would gather these into a vector, slowly */
                *place++ = found;
            }
        } while (bits);
    }
    return count;
}

/* The numbers of `left` and `right` digits that end at `gap` and `stop`. */
WITH_AVX2 static inline void convert_pair(
    const uint8_t *gap, size_t left, const uint8_t *stop, size_t right, int64_t *ends
) {
    static const uint8_t zeros[32] = {
        255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255,
        '0', '0', '0', '0', '0', '0', '0', '0', '0', '0', '0', '0', '0', '0', '0', '0',
    };
    __m256i digits = _mm256_subs_epu8(
        _mm256_loadu2_m128i((const __m128i *)(stop - 16), (const __m128i *)(gap - 16)),
        _mm256_loadu2_m128i((const __m128i *)(zeros + right), (const __m128i *)(zeros + left)));
    __m256i twos = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    __m256i fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100));
    __m256i eights =
        _mm256_madd_epi16(_mm256_packus_epi32(fours, fours), _mm256_set1_epi32(1 << 16 | 10000));
    __m256i whole = _mm256_add_epi64(
        _mm256_mul_epu32(eights, _mm256_set1_epi64x(100000000)), _mm256_srli_epi64(eights, 32));
    _mm_storeu_si128((__m128i *)ends, _mm256_castsi256_si128(_mm256_permute4x64_epi64(whole, 8)));
}

/* Reads until a row of another kind, or nearly to `end`, and returns where it stopped. Rows must
   end as the one before `at` does, with LF or with CRLF. */
WITH_AVX2 static const uint8_t *pairs_read(
    const uint8_t *at, const uint8_t *end, uint8_t delimiter, int64_t *ends, ptrdiff_t *rows
) {
    uint32_t places[PAIRS_WINDOW + 12];
    const size_t crlf = at[-2] == '\r';
    const uint8_t ending = crlf ? '\r' : '\n';
    int64_t *out = ends;
    /* The window starts small, so that little is lost on a table of another kind. */
    for (size_t window = 64;; window = window < PAIRS_WINDOW ? 2 * window : window) {
        size_t left_over = (size_t)(end - at) & ~(size_t)63, start = 0, i = 0;
        size_t count = list_non_digits(at, window < left_over ? window : left_over, places);
        for (; i + 1 + crlf < count; i += 2 + crlf, out += 2) {
            size_t gap = places[i], stop = places[i + 1], left = gap - start, right = stop - gap - 1;
            if (((left - 1) | (right - 1)) > 15 || at[gap] != delimiter || at[stop] != ending) break;
            if (crlf && (places[i + 2] != stop + 1 || at[stop + 1] != '\n')) break;
            if ((at[start] == '0' && left > 1) || (at[gap + 1] == '0' && right > 1)) break;
            convert_pair(at + gap, left, at + stop, right, out);
            start = stop + 1 + crlf;
        }
        at += start;
        if (start == 0 || i + 1 + crlf < count) break;
    }
    *rows = (out - ends) / 2;
    return at;
}

#else

#define pairs_have_vectors() 0
#define pairs_read(at, end, delimiter, ends, rows) (*(rows) = 0, (at))

#endif
