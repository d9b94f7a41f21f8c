// The array keeps its side of the rules of a volley.
initial assume (rst);
volley_rules #(1) volleys (clk, rst, volley_launch, job_vertices, checked, determinant_valid);
