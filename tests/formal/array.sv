// The array keeps its side of the rules of a batch.
initial assume (rst);
batch_rules #(1) batches (clk, rst, batch_launch, job_vertices, checked, determinant_valid);
