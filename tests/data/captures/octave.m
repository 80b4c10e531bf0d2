% Writes octave_text.mat and octave_hdf5.mat: a capture, among variables of every other usual type.
save_header_format_string("# Created by Octave");
y = reshape((1:12) - 6.5 + 1i * (12:-1:1) / 4, 3, 4) / 4;
H = reshape(mod((1:24) * 7, 11) - 5 + 1i * (mod((1:24) * 5, 7) - 3), 3, 2, 4) / 8;
N0 = 0.25;
S = diag([0.5 0.25 1]);
note = "two\nlines"; sp = sparse([1 0; 0 2]); ok = [true false]; none = [];
s.inner.single = single(real(H) / 3);
s.iq = int16(8 * cat(4, real(H), imag(H)));
save("-hdf5", "octave_hdf5.mat", "note", "sp", "ok", "none", "S", "s", "y", "H", "N0");

c = {1, "x", struct("H", 5)}; runs = struct("H", {1, 2}); r = 1:3;
H_ = H; H = 2; f = @(x) x + H; H = H_;
s.after = c;
save("octave_text.mat", "note", "sp", "ok", "none", "S", "s", "y", "H", "N0", "c", "runs", "r", "f");
