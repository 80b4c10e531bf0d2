-- A detector and a receiver that look their answers up in the package `answers`, which test_vhdl.py writes.
-- They have VHDL's habits: names in any case, an asynchronous reset, and a clock that is a delta late.
library ieee;
use ieee.std_logic_1164.all;
use work.answers.all;

entity My_Detector is
  generic (USER_W : positive := 1; Rx : natural := 0);
  port (
    ACLK, ARESETN : in std_logic;
    bypass        : in std_logic;  -- port (decoy : in std_logic); end;
    S_AXIS_TDATA  : in std_logic_vector(KEY_W - 1 downto 0);
    S_AXIS_TUSER  : in std_logic_vector(USER_W - 1 downto 0);
    S_AXIS_TVALID, S_AXIS_TLAST, M_AXIS_TREADY : in std_logic;
    S_AXIS_TREADY, M_AXIS_TVALID, M_AXIS_TLAST : out std_logic;
    M_AXIS_TDATA  : out std_logic_vector(LLRS_W - 1 downto 0);
    M_AXIS_TUSER  : out std_logic_vector(USER_W - 1 downto 0)
  );
end entity;

architecture rtl of My_Detector is
  signal late_clk : std_logic;
begin
  assert Rx = 1 report "the design's generics were not set" severity failure;
  late_clk <= ACLK;
  S_AXIS_TREADY <= not M_AXIS_TVALID or M_AXIS_TREADY;

  process (late_clk, ARESETN) begin
    if rising_edge(late_clk) and S_AXIS_TREADY = '1' then
      M_AXIS_TVALID <= S_AXIS_TVALID;
      M_AXIS_TLAST <= S_AXIS_TLAST;
      M_AXIS_TUSER <= S_AXIS_TUSER;
      for k in KEYS'range loop
        if KEYS(k) = S_AXIS_TDATA then M_AXIS_TDATA <= LLRS(k) xor bypass; end if;
      end loop;
    end if;
    if ARESETN = '0' then M_AXIS_TVALID <= '0'; end if;
  end process;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use work.answers.all;

-- It works from the channel that is on offer, and takes it as its packet ends.
entity my_receiver is
  port (
    clk, rst : in std_logic;
    h_data : in std_logic_vector(KEY_W - Y_W - 1 downto 0);
    y_data : in std_logic_vector(Y_W - 1 downto 0);
    h_valid, y_valid, y_last, llr_ready : in std_logic;
    h_ready, y_ready, llr_valid : out std_logic;
    llr_data : out std_logic_vector(LLRS_W - 1 downto 0)
  );
end entity;

architecture rtl of my_receiver is
  signal ready, valid, rst_n : std_logic;
  signal key : std_logic_vector(KEY_W - 1 downto 0);
begin
  rst_n <= not rst;
  key <= h_data & y_data;
  valid <= h_valid and y_valid;
  y_ready <= ready and h_valid;
  h_ready <= ready and valid and y_last;
  u_detector : entity work.My_Detector generic map (Rx => 1) port map (
    ACLK => clk, ARESETN => rst_n, bypass => '0', S_AXIS_TDATA => key, S_AXIS_TUSER => "0",
    S_AXIS_TVALID => valid, S_AXIS_TLAST => y_last, S_AXIS_TREADY => ready,
    M_AXIS_TDATA => llr_data, M_AXIS_TVALID => llr_valid, M_AXIS_TREADY => llr_ready
  );
end architecture;
