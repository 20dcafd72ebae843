// lzwsim's golden model of LZW and its stimulus, through DPI-C. Link with liblzwsim_model; see docs/your-bench.md.
//
// The class `model` works on queues of bytes. Each function that returns an int gives a status, as in lzwsim.h, which
// also describes the calls. After any but OK and END, lzwsim_message() says why.
package lzwsim_pkg;
    localparam int OK = 0, MISMATCH = 1, USAGE = 2, INVALID = 3, BUG = 4, END = 5;
    typedef byte unsigned bytes_t[$];
    typedef byte unsigned chunk_t[256];

    import "DPI-C" function string lzwsim_message();
    import "DPI-C" function chandle lzwsim_buffer_new();
    import "DPI-C" function void lzwsim_buffer_free(chandle buffer);
    import "DPI-C" function int lzwsim_buffer_append(chandle buffer, input chunk_t bytes, input longint unsigned size);
    import "DPI-C" function longint unsigned lzwsim_buffer_size(chandle buffer);
    import "DPI-C" function longint unsigned lzwsim_buffer_read(
        chandle buffer, longint unsigned offset, output chunk_t bytes, input longint unsigned size);
    import "DPI-C" function chandle lzwsim_new(string flags);
    import "DPI-C" function void lzwsim_free(chandle handle);
    import "DPI-C" function int lzwsim_encode(chandle handle, chandle plain, chandle stream);
    import "DPI-C" function int lzwsim_decode(chandle handle, chandle stream, chandle plain);
    import "DPI-C" function int lzwsim_restart(chandle handle);
    import "DPI-C" function int lzwsim_feed(chandle handle, chandle sent, int is_last, chandle made);
    import "DPI-C" function int lzwsim_next_code(chandle handle, output int unsigned value, output int unsigned width);
    import "DPI-C" function int lzwsim_compare(chandle handle, chandle sent, chandle received);
    import "DPI-C" function int lzwsim_judge(chandle handle, chandle plain, chandle stream);
    import "DPI-C" function int lzwsim_next_packet(chandle handle, chandle plain, chandle stream);
    import "DPI-C" function int lzwsim_cover(chandle handle, chandle plain, chandle stream);
    import "DPI-C" function int lzwsim_coverage(chandle handle, output int unsigned missed);

    class model;
        local chandle handle, first, second;

        // Flags as on the command line, such as "--format gif --direction decode". Wrong ones end the simulation.
        function new(string flags);
            handle = lzwsim_new(flags);
            if (handle == null) $fatal(1, "lzwsim: %s", lzwsim_message());
        endfunction

        // Frees the library's memory.
        function void free();
            lzwsim_free(handle);
            lzwsim_buffer_free(first);
            lzwsim_buffer_free(second);
            handle = null;
            first = null;
            second = null;
        endfunction

        // Frees `used`, and gives a new buffer with these bytes.
        local function chandle filled(chandle used, bytes_t bytes);
            chunk_t chunk;
            chandle buffer = lzwsim_buffer_new();
            lzwsim_buffer_free(used);
            for (int at = 0; at < bytes.size(); at++) begin
                chunk[at % 256] = bytes[at];
                if (at % 256 == 255 || at + 1 == bytes.size())
                    if (lzwsim_buffer_append(buffer, chunk, 64'(at) % 256 + 1) != OK) $fatal(1, "lzwsim: %s", lzwsim_message());
            end
            return buffer;
        endfunction

        local function void fill(bytes_t one, bytes_t other);
            first = filled(first, one);
            second = filled(second, other);
        endfunction

        local function bytes_t bytes_of(chandle buffer);
            bytes_t bytes;
            chunk_t chunk;
            longint unsigned size = lzwsim_buffer_size(buffer), got;
            bytes.delete();
            for (longint unsigned at = 0; at < size; at += 256) begin
                got = lzwsim_buffer_read(buffer, at, chunk, 256);
                for (int index = 0; index < int'(got); index++) bytes.push_back(chunk[index]);
            end
            return bytes;
        endfunction

        local function void send(bytes_t bytes);
            bytes_t nothing;
            fill(bytes, nothing);
        endfunction

        function int encode(bytes_t plain, output bytes_t stream);
            send(plain);
            encode = lzwsim_encode(handle, first, second);
            stream = bytes_of(second);
        endfunction

        function int decode(bytes_t stream, output bytes_t plain);
            send(stream);
            decode = lzwsim_decode(handle, first, second);
            plain = bytes_of(second);
        endfunction

        function int restart();
            return lzwsim_restart(handle);
        endfunction

        function int feed(bytes_t sent, bit is_last, output bytes_t made);
            send(sent);
            feed = lzwsim_feed(handle, first, int'(is_last), second);
            made = bytes_of(second);
        endfunction

        function int next_code(output int unsigned value, output int unsigned width);
            return lzwsim_next_code(handle, value, width);
        endfunction

        function int compare(bytes_t sent, bytes_t received);
            fill(sent, received);
            return lzwsim_compare(handle, first, second);
        endfunction

        function int judge(bytes_t plain, bytes_t stream);
            fill(plain, stream);
            return lzwsim_judge(handle, first, second);
        endfunction

        function int next_packet(output string name, output bytes_t plain, output bytes_t stream);
            bytes_t nothing;
            send(nothing);
            next_packet = lzwsim_next_packet(handle, first, second);
            name = lzwsim_message();
            plain = bytes_of(first);
            stream = bytes_of(second);
        endfunction

        // lzwsim_cover; `cover` is a keyword here.
        function int count_bins(bytes_t plain, bytes_t stream);
            fill(plain, stream);
            return lzwsim_cover(handle, first, second);
        endfunction

        function int coverage(output int unsigned missed, output string report);
            coverage = lzwsim_coverage(handle, missed);
            report = lzwsim_message();
        endfunction
    endclass
endpackage
