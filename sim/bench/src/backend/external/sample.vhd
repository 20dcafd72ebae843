-- The core on which a VHDL simulator is qualified.
library ieee;
use ieee.std_logic_1164.all;

entity sample is
    generic (bits : positive := 8);
    port (
        clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready : in std_logic;
        cfg_fault : in natural range 0 to 3;
        s_axis_tdata : in std_logic_vector(bits - 1 downto 0);
        m_axis_tdata : out std_logic_vector(bits - 1 downto 0);
        s_axis_tready, m_axis_tvalid, m_axis_tlast : out std_logic
    );
end;

architecture rtl of sample is
begin
    s_axis_tready <= not m_axis_tvalid;
    m_axis_tlast <= '0';

    process (clk)
    begin
        if rising_edge(clk) then
            m_axis_tvalid <= ((m_axis_tvalid and not m_axis_tready) or (s_axis_tvalid and s_axis_tready)) and not rst;
            if s_axis_tvalid and s_axis_tready then
                m_axis_tdata <= s_axis_tdata;
                if s_axis_tdata = x"05" then
                    m_axis_tdata(7) <= '1' when cfg_fault = 1 else 'U' when cfg_fault = 3 else '0';
                    assert cfg_fault /= 2;
                end if;
            end if;
        end if;
    end process;
end;
