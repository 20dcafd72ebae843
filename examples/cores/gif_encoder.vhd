-- A small GIF encoder, as an example of someone else's core: see docs/your-core.md.
--
-- It writes one 12-bit code a beat, raises `done` after the end code, and then needs a reset.
-- Each string keeps a list of the strings that are one byte longer, which is searched an entry a clock.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity gif_encoder is
    generic (
        -- CLEAR is written in place of this entry. giflib's choice is 4095.
        clear_at : natural := 4095
    );
    port (
        clk, rst_n  : in  std_logic;
        pixel       : in  std_logic_vector(7 downto 0);
        pixel_last  : in  std_logic;
        pixel_valid : in  std_logic;
        pixel_ready : out std_logic;
        code        : out std_logic_vector(11 downto 0);
        code_valid  : out std_logic;
        code_ready  : in  std_logic;
        done        : out std_logic
    );
end entity;

architecture rtl of gif_encoder is
    subtype code_t is unsigned(11 downto 0);
    type codes_t is array (0 to 4095) of code_t;
    type bytes_t is array (0 to 4095) of std_logic_vector(7 downto 0);
    type state_t is (clear, sweep, first, take, search, blank, final, stop, finished);

    signal state : state_t;
    -- 0 ends a list.
    signal first_child, next_sibling : codes_t;
    signal last_byte : bytes_t;
    signal prefix, node, free : code_t;
    signal byte : std_logic_vector(7 downto 0);
    signal has_begun, has_ended : boolean;

    signal inserts, blanks : boolean;
    signal eldest, sibling, parent, child : code_t;
    signal node_byte : std_logic_vector(7 downto 0);
begin
    inserts <= state = search and code_valid = '0' and node = 0;
    blanks <= state = sweep or state = blank;
    parent <= prefix when inserts else free;
    child <= free when inserts else (others => '0');
    eldest <= first_child(to_integer(prefix));
    sibling <= next_sibling(to_integer(node));
    node_byte <= last_byte(to_integer(node));

    memories : process (clk)
    begin
        if rising_edge(clk) then
            if inserts or blanks then
                first_child(to_integer(parent)) <= child;
            end if;
            if inserts then
                last_byte(to_integer(free)) <= byte;
                next_sibling(to_integer(free)) <= eldest;
            end if;
        end if;
    end process;

    pixel_ready <= '1' when (state = first or state = take) and code_valid = '0' and not has_ended else '0';
    done <= '1' when state = finished and code_valid = '0' else '0';

    control : process (clk)
        procedure emit(value : code_t) is
        begin
            code <= std_logic_vector(value);
            code_valid <= '1';
        end procedure;
    begin
        if rising_edge(clk) then
            if rst_n = '0' then
                state <= clear;
                code_valid <= '0';
                has_begun <= false;
                has_ended <= false;
            elsif code_valid = '1' then
                code_valid <= not code_ready;
            else
                case state is
                    when clear =>
                        emit(to_unsigned(256, 12));
                        free <= (others => '0');
                        state <= sweep;
                    when sweep =>
                        free <= free + 1;
                        if free = 257 then
                            state <= take when has_begun else first;
                        end if;
                    when first =>
                        if pixel_valid = '1' then
                            prefix <= resize(unsigned(pixel), 12);
                            has_begun <= true;
                            has_ended <= pixel_last = '1';
                            state <= take;
                        end if;
                    when take =>
                        if has_ended then
                            state <= final;
                        elsif pixel_valid = '1' then
                            byte <= pixel;
                            has_ended <= pixel_last = '1';
                            node <= eldest;
                            state <= search;
                        end if;
                    when search =>
                        if node = 0 then
                            emit(prefix);
                            prefix <= resize(unsigned(byte), 12);
                            state <= clear when free = clear_at else blank;
                        elsif node_byte = byte then
                            prefix <= node;
                            state <= take;
                        else
                            node <= sibling;
                        end if;
                    when blank =>
                        free <= free + 1;
                        state <= take;
                    when final =>
                        emit(prefix);
                        state <= stop;
                    when stop =>
                        emit(to_unsigned(257, 12));
                        state <= finished;
                    when finished =>
                        null;
                end case;
            end if;
        end if;
    end process;
end architecture;
