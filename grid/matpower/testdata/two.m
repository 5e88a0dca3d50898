% A made-up case: cheap power at bus 3, and load behind a 40 MW line at bus 7.
function mpc = two
mpc.baseMVA = 100;
mpc.bus = [3 3 0 0 0 0 1; 7 1 110 0 0 0 1];
mpc.gen = [3 0 0 0 0 1 100 1 200 0; 7 0 0 0 0 1 100 1 100 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
mpc.branch = [3 7 0 0.1 0 40 0 0 0 0 1];
mpc.dcline = [3 7 1];
