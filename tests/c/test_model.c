// The C interface, as its header describes it.
#include "lzwsim.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(it) require(it, #it)

static void require(int holds, const char *what) {
    if (!holds) {
        printf("%s does not hold: %s\n", what, lzwsim_message());
        exit(1);
    }
}

static int says(const char *words) { return strstr(lzwsim_message(), words) != NULL; }

static int holds(const lzwsim_buffer *buffer, const char *bytes, uint64_t size) {
    uint8_t copy[64] = {0};
    return lzwsim_buffer_size(buffer) == size && lzwsim_buffer_read(buffer, 0, copy, 64) == size && !memcmp(copy, bytes, size);
}

int main(void) {
    REQUIRE(!lzwsim_new("--format gif --table-bits 13") && says("at most 4096 entries"));
    REQUIRE(!lzwsim_new("--format") && !lzwsim_new("--colour red") && says("--colour"));
    lzwsim_model *model = lzwsim_new("--format=pdf"), *link = lzwsim_new("--link --guard");
    lzwsim_buffer *plain = lzwsim_buffer_new(), *stream = lzwsim_buffer_new(), *back = lzwsim_buffer_new();
    REQUIRE(lzwsim_buffer_append(plain, (const uint8_t *)"-----A---B", 10) == LZWSIM_OK);
    REQUIRE(lzwsim_encode(model, plain, stream) == LZWSIM_OK && holds(stream, "\x80\x0b\x60\x50\x22\x0c\x0c\x85\x01", 9));
    REQUIRE(lzwsim_compare(model, plain, stream) == LZWSIM_OK && lzwsim_judge(model, plain, stream) == LZWSIM_OK);
    REQUIRE(lzwsim_compare(model, plain, plain) == LZWSIM_MISMATCH && says("code number 0"));
    REQUIRE(lzwsim_judge(model, plain, plain) == LZWSIM_MISMATCH && says("not valid"));
    REQUIRE(lzwsim_decode(model, stream, stream) == LZWSIM_OK && holds(stream, "-----A---B", 10));
    REQUIRE(lzwsim_buffer_append(back, (const uint8_t *)"\xff\xff", 2) == LZWSIM_OK);
    REQUIRE(lzwsim_decode(model, back, stream) == LZWSIM_INVALID && says("not defined"));

    uint32_t value = 0, width = 0, codes = 0, missed = 0;
    REQUIRE(lzwsim_feed(model, plain, 1, stream) == LZWSIM_OK && lzwsim_buffer_size(stream) == 9);
    while (lzwsim_next_code(model, &value, &width) == LZWSIM_OK) codes++;
    REQUIRE(codes == 8 && value == 257 && width == 9);
    REQUIRE(lzwsim_cover(model, plain, stream) == LZWSIM_OK && lzwsim_coverage(model, &missed) == LZWSIM_OK);
    REQUIRE(missed > 100 && says("missed"));

    for (int frame = 0; frame < 3; frame++) REQUIRE(lzwsim_encode(link, plain, stream) == LZWSIM_OK);
    REQUIRE(lzwsim_decode(link, stream, back) == LZWSIM_INVALID && lzwsim_restart(link) == LZWSIM_OK);
    REQUIRE(lzwsim_encode(link, plain, stream) == LZWSIM_OK && lzwsim_decode(link, stream, back) == LZWSIM_OK);
    REQUIRE(holds(back, "-----A---B", 10) && lzwsim_next_packet(link, plain, stream) == LZWSIM_USAGE);

    REQUIRE(lzwsim_encode(NULL, plain, stream) == LZWSIM_USAGE && lzwsim_encode(model, plain, NULL) == LZWSIM_USAGE);
    REQUIRE(lzwsim_buffer_append(plain, NULL, 1) == LZWSIM_USAGE && lzwsim_buffer_read(plain, 99, (uint8_t *)&value, 4) == 0);
    lzwsim_buffer_free(plain), lzwsim_buffer_free(stream), lzwsim_buffer_free(back), lzwsim_buffer_free(NULL);
    lzwsim_free(model), lzwsim_free(link), lzwsim_free(NULL);
    puts("all hold");
    return 0;
}
