-- Clocks a core through the batches that come on standard input, and prints a line for each cycle.
-- It is valid in VHDL-93 and in each later standard.

library ieee;
use ieee.std_logic_1164.all;

package lzwsim_bits is
    function lzwsim_number(bits : std_ulogic_vector; low, high : integer) return integer;
    function lzwsim_vector(number : integer; width : positive) return std_ulogic_vector;
    function lzwsim_logic(truth : boolean) return std_ulogic;
    function lzwsim_width(low, high : integer) return positive;
    procedure lzwsim_tell(place, width : natural);
end;

use std.textio.all;

package body lzwsim_bits is
    -- Junk on an idle input must stay within the port's range.
    function lzwsim_number(bits : std_ulogic_vector; low, high : integer) return integer is
        variable number : natural := 0;
    begin
        for at in bits'range loop
            number := 2 * (number mod 2 ** 30) + boolean'pos(bits(at) = '1');
        end loop;
        if number < low or number > high then
            return low;
        end if;
        return number;
    end;

    function lzwsim_vector(number : integer; width : positive) return std_ulogic_vector is
        variable bits : std_ulogic_vector(width - 1 downto 0);
        variable rest : integer := number;
    begin
        for at in 0 to width - 1 loop
            bits(at) := lzwsim_logic(rest mod 2 = 1);
            rest := (rest - rest mod 2) / 2;
        end loop;
        return bits;
    end;

    function lzwsim_logic(truth : boolean) return std_ulogic is
    begin
        if truth then
            return '1';
        end if;
        return '0';
    end;

    function lzwsim_width(low, high : integer) return positive is
    begin
        if low < 0 then
            return 1 + lzwsim_width(0, high);
        elsif high > 1 then
            return 1 + lzwsim_width(0, high / 2);
        end if;
        return 1;
    end;

    procedure lzwsim_tell(place, width : natural) is
        variable text : line;
    begin
        write(text, "@lzwsim " & integer'image(place) & " " & integer'image(width));
        writeline(output, text);
    end;
end;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.lzwsim_bits.all;

entity lzwsim_harness is
    generic (most : positive);
    port (
        clock, offering, ready     : out std_ulogic := '0';
        beat, held                 : out std_ulogic_vector;
        outputs                    : in  std_ulogic_vector;
        accepts, valid, last, done : in  std_ulogic
    );
end;

architecture batches of lzwsim_harness is
begin
    process
        constant source_idle  : natural := 0;
        constant sink_busy    : natural := 1;
        constant sink_waits   : natural := 2;
        constant sink_insists : natural := 3;
        constant letters      : string(1 to 9) := "XX01XX01X";
        subtype cycle_t is std_ulogic_vector(beat'length + 7 downto 0);
        type cycles_t is array (0 to most - 1) of cycle_t;
        type nibbles_t is array (character) of std_ulogic_vector(3 downto 0);

        variable nibbles : nibbles_t;
        variable text : line;
        variable beats, cycles : cycles_t;
        variable next_held : std_ulogic_vector(held'length - 1 downto 0);
        variable beat_count, cycle_count, sent : natural;
        variable offers, is_ready, accepted, stalled, waiting, ends, was_done : boolean;
        variable answer : string(1 to 10 + outputs'length) := (others => ' ');

        procedure read_bits(bits : out std_ulogic_vector) is
        begin
            readline(input, text);
            for at in natural range 0 to text'length - 1 loop
                bits(4 * at + 3 downto 4 * at) := nibbles(text(text'right - at));
            end loop;
            deallocate(text);
        end;
    begin
        for digit in 0 to 15 loop
            nibbles(character'val(48 + digit + 39 * (digit / 10))) := lzwsim_vector(digit, 4);
        end loop;
        answer(1 to 7) := "@lzwsim";
        while not endfile(input) loop
            readline(input, text);
            read(text, beat_count);
            read(text, cycle_count);
            read_bits(next_held);
            for at in 0 to beat_count - 1 loop
                read_bits(beats(at));
            end loop;
            for at in 0 to cycle_count - 1 loop
                read_bits(cycles(at));
            end loop;
            sent := 0;
            offers := false;
            stalled := false;
            waiting := false;
            held <= next_held after 1 ns;
            for at in 0 to cycle_count - 1 loop
                offers := sent < beat_count and (offers or cycles(at)(source_idle) = '0');
                waiting := not stalled and (cycles(at)(sink_waits) = '1' or (waiting and cycles(at)(sink_insists) = '1'));
                is_ready := cycles(at)(sink_busy) = '0' and not waiting;
                offering <= lzwsim_logic(offers) after 1 ns;
                ready <= lzwsim_logic(is_ready) after 1 ns;
                if offers then
                    beat <= beats(sent)(beat'length - 1 downto 0) after 1 ns;
                else
                    beat <= cycles(at)(cycle_t'high downto 8) after 1 ns;
                end if;
                wait for 50 ns;
                accepted := offers and to_x01(accepts) = '1';
                answer(9) := character'val(48 + boolean'pos(offers) + 2 * boolean'pos(is_ready) + 4 * boolean'pos(accepted));
                for place in outputs'range loop
                    answer(answer'high - place) := letters(1 + std_ulogic'pos(outputs(place)));
                end loop;
                text := new string'(answer);
                writeline(output, text);
                deallocate(text);
                sent := sent + boolean'pos(accepted);
                offers := offers and not accepted;
                stalled := to_x01(valid) = '1' and not is_ready;
                ends := (accepted and sent = beat_count) or (is_ready and (valid and last) = '1')
                    or (to_x01(done) = '1' and not was_done);
                was_done := to_x01(done) = '1';
                clock <= '1' after 1 ns, '0' after 49 ns;
                wait for 50 ns;
                exit when ends;
            end loop;
            write(text, answer(1 to 7));
            writeline(output, text);
        end loop;
        wait;
    end process;
end;
