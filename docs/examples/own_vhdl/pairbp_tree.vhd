-- A stand-in for a block of your own: rtl/lib/pairbp_tree.sv in VHDL, with the same generics, ports and latency.
library ieee;
use ieee.math_real.all;
use ieee.numeric_std.all;
use ieee.std_logic_1164.all;

entity pairbp_tree is
  generic (
    WIDTH   : positive := 8;  -- bits of a word and of the result
    COUNT   : positive := 5;  -- words to join
    MINIMUM : natural  := 0   -- 1 for the least, 0 for the sum
  );
  port (
    clk_i    : in  std_logic;
    words_i  : in  std_logic_vector(COUNT * WIDTH - 1 downto 0);
    result_o : out std_logic_vector(WIDTH - 1 downto 0)
  );
end entity;

architecture rtl of pairbp_tree is
  constant LATENCY : natural := integer(ceil(log2(real(COUNT))));
  type words is array (0 to LATENCY) of signed(WIDTH - 1 downto 0);
  signal stages : words;
begin
  process (words_i)
    variable word, result : signed(WIDTH - 1 downto 0);
  begin
    result := signed(words_i(WIDTH - 1 downto 0));
    for k in 1 to COUNT - 1 loop
      word := signed(words_i((k + 1) * WIDTH - 1 downto k * WIDTH));
      if MINIMUM = 0 then
        result := result + word;
      elsif word < result then
        result := word;
      end if;
    end loop;
    stages(0) <= result;
  end process;

  g_stages : for k in 1 to LATENCY generate
    stages(k) <= stages(k - 1) when rising_edge(clk_i);
  end generate;
  result_o <= std_logic_vector(stages(LATENCY));
end architecture;
