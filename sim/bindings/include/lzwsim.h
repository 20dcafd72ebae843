// lzwsim's golden model of LZW, and its stimulus. Link with liblzwsim_model; docs/your-bench.md has the flags.
//
// You own each model and each buffer from its _new until its _free. No call keeps a pointer that it was given, and a
// pointer must be NULL or valid. An `int` result is one of the statuses below, and lzwsim_message then has the cause of
// a failure. No panic leaves the library. A model or a buffer is for one thread at a time.

#ifndef LZWSIM_H
#define LZWSIM_H

// Generated from src/c.rs: `LZWSIM_UPDATE=1 cargo test --release the_c_header` writes it again.

#include <stdint.h>

// The call has worked.
#define LZWSIM_OK 0

// The core's output is wrong.
#define LZWSIM_MISMATCH 1

// A flag or an argument is wrong.
#define LZWSIM_USAGE 2

// The input is not a valid stream, or has no stream in this dialect.
#define LZWSIM_INVALID 3

// The library itself has failed.
#define LZWSIM_BUG 4

// There is no further code, or packet of the stimulus.
#define LZWSIM_END 5

// Bytes that grow as needed.
typedef struct lzwsim_buffer lzwsim_buffer;

// One set of settings, with the state of a link, of a packet that is being fed, of the stimulus and of its coverage.
typedef struct lzwsim_model lzwsim_model;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The words of this thread's last failure, packet name or report. The library owns them, until the thread's next call
// of a function that returns a status or a model.
const char *lzwsim_message(void);

// An empty buffer. You own it, until you give it to lzwsim_buffer_free.
lzwsim_buffer *lzwsim_buffer_new(void);

// Frees a buffer. NULL is allowed.
void lzwsim_buffer_free(lzwsim_buffer *buffer);

// Adds a copy of `size` bytes, which stay yours.
// `bytes` must point at that many, outside this buffer.
int lzwsim_buffer_append(lzwsim_buffer *buffer, const uint8_t *bytes, uint64_t size);

// The number of its bytes.
uint64_t lzwsim_buffer_size(const lzwsim_buffer *buffer);

// Copies up to `size` of its bytes, from `offset` on, into memory that stays yours. Returns how many that was.
// `bytes` must have room for `size`.
uint64_t lzwsim_buffer_read(const lzwsim_buffer *buffer, uint64_t offset, uint8_t *bytes, uint64_t size);

// A model with these settings, such as "--format gif --literal-bits 4 --direction decode". You own it, until you give
// it to lzwsim_free. If the flags are wrong it is NULL, and lzwsim_message says why.
// `flags` must be a C string, or NULL for the defaults.
lzwsim_model *lzwsim_new(const char *flags);

// Frees a model. NULL is allowed.
void lzwsim_free(lzwsim_model *model);

// Replaces `stream` by that of the packet `plain`. With --link, that is the next frame.
int lzwsim_encode(lzwsim_model *model, const lzwsim_buffer *plain, lzwsim_buffer *stream);

// Replaces `plain` by what `stream` decodes to. With --link, that is the next frame to arrive.
int lzwsim_decode(lzwsim_model *model, const lzwsim_buffer *stream, lzwsim_buffer *plain);

// Has a link's encoder empty its table before the next packet, as cfg_restart does.
int lzwsim_restart(lzwsim_model *model);

// Takes the next bytes of a packet, in the model's --direction; with `is_last` they end it, and so does a failure.
// Replaces `output` by the bytes that they complete. Their codes wait for lzwsim_next_code.
int lzwsim_feed(lzwsim_model *model, const lzwsim_buffer *input, int is_last, lzwsim_buffer *output);

// Gives the oldest code that waits, and its bits; or LZWSIM_END.
int lzwsim_next_code(lzwsim_model *model, uint32_t *value, uint32_t *width);

// Whether a core of the model's --direction that was sent `input` has written the model's very `output`.
// If not, the message names the byte and the code.
int lzwsim_compare(lzwsim_model *model, const lzwsim_buffer *input, const lzwsim_buffer *output);

// Whether `stream` keeps its format's rules and decodes to `plain`, even if the model would write another.
int lzwsim_judge(lzwsim_model *model, const lzwsim_buffer *plain, const lzwsim_buffer *stream);

// Replaces both buffers by the next packet of the stimulus, whose name is then the message; or gives LZWSIM_END.
int lzwsim_next_packet(lzwsim_model *model, lzwsim_buffer *plain, lzwsim_buffer *stream);

// Counts the bins that a packet has reached.
int lzwsim_cover(lzwsim_model *model, const lzwsim_buffer *plain, const lzwsim_buffer *stream);

// Gives the number of bins that no packet has reached. The message is then a report.
int lzwsim_coverage(lzwsim_model *model, uint32_t *missed);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LZWSIM_H */
