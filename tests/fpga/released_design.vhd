library IEEE;
use IEEE.std_logic_1164.all;

-- A user's design that knows only the ports that detmatch_axi was released with. It never changes.
entity released_design is
    port (
        aclk: in std_logic;
        aresetn: in std_logic;
        s_axis_tdata: in std_logic_vector(63 downto 0);
        s_axis_tvalid: in std_logic;
        s_axis_tready: out std_logic;
        s_axis_tlast: in std_logic;
        s_axis_tkeep: in std_logic_vector(7 downto 0);
        m_axis_tdata: out std_logic_vector(63 downto 0);
        m_axis_tvalid: out std_logic;
        m_axis_tready: in std_logic;
        m_axis_tlast: out std_logic;
        m_axis_tkeep: out std_logic_vector(7 downto 0);
        s_axil_awaddr: in std_logic_vector(7 downto 0);
        s_axil_awvalid: in std_logic;
        s_axil_awready: out std_logic;
        s_axil_wdata: in std_logic_vector(31 downto 0);
        s_axil_wstrb: in std_logic_vector(3 downto 0);
        s_axil_wvalid: in std_logic;
        s_axil_wready: out std_logic;
        s_axil_bresp: out std_logic_vector(1 downto 0);
        s_axil_bvalid: out std_logic;
        s_axil_bready: in std_logic;
        s_axil_araddr: in std_logic_vector(7 downto 0);
        s_axil_arvalid: in std_logic;
        s_axil_arready: out std_logic;
        s_axil_rdata: out std_logic_vector(31 downto 0);
        s_axil_rresp: out std_logic_vector(1 downto 0);
        s_axil_rvalid: out std_logic;
        s_axil_rready: in std_logic
    );
end entity released_design;

architecture structure of released_design is
begin
    -- By position, which also shows that no port has moved.
    decoder: entity work.detmatch_axi port map (
        aclk,
        aresetn,
        s_axis_tdata,
        s_axis_tvalid,
        s_axis_tready,
        s_axis_tlast,
        s_axis_tkeep,
        m_axis_tdata,
        m_axis_tvalid,
        m_axis_tready,
        m_axis_tlast,
        m_axis_tkeep,
        s_axil_awaddr,
        s_axil_awvalid,
        s_axil_awready,
        s_axil_wdata,
        s_axil_wstrb,
        s_axil_wvalid,
        s_axil_wready,
        s_axil_bresp,
        s_axil_bvalid,
        s_axil_bready,
        s_axil_araddr,
        s_axil_arvalid,
        s_axil_arready,
        s_axil_rdata,
        s_axil_rresp,
        s_axil_rvalid,
        s_axil_rready
    );
end architecture structure;
