// Runs spandsp's and speexdsp's blocks over raw 16-bit sound at 8 kHz. The
// first thing printed is the CPU time that the block took, in nanoseconds.
//
//	dsp_peers dtmf SOUND                  then prints how many digits it heard
//	dsp_peers echo TAPS PLAYED LINE OUT   writes the line, cancelled, to OUT
//	dsp_peers paths                       prints only G.168's paths D.2 to D.9
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <spandsp.h>
#include <spandsp/g168models.h>
#include <speex/speex_echo.h>

enum { FRAME = 80 };

static long long cpu_time(void) {
	struct timespec t;
	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
	return t.tv_sec * 1000000000LL + t.tv_nsec;
}

static void check(int ok, const char *path) {
	if (!ok) {
		perror(path);
		exit(1);
	}
}

static int16_t *load(const char *path, size_t *samples) {
	FILE *f = fopen(path, "rb");
	check(f && fseek(f, 0, SEEK_END) == 0, path);
	*samples = ftell(f) / sizeof(int16_t);
	rewind(f);
	int16_t *sound = calloc(*samples, sizeof *sound);
	check(sound && fread(sound, sizeof *sound, *samples, f) == *samples, path);
	fclose(f);
	return sound;
}

static void count_digits(void *count, const char *digits, int n) {
	(void)digits;
	*(int *)count += n;
}

static void dtmf(const char *path) {
	size_t n;
	int digits = 0;
	int16_t *sound = load(path, &n);
	dtmf_rx_state_t *rx = dtmf_rx_init(NULL, count_digits, &digits);
	long long start = cpu_time();
	for (size_t i = 0; i < n; i += FRAME)
		dtmf_rx(rx, sound + i, FRAME);
	printf("%lld %d\n", cpu_time() - start, digits);
}

static void echo(int taps, const char *played_path, const char *line_path, const char *out_path) {
	size_t n;
	int rate = 8000;
	int16_t *played = load(played_path, &n), *line = load(line_path, &n), *out = load(line_path, &n);
	SpeexEchoState *state = speex_echo_state_init(FRAME, taps);
	speex_echo_ctl(state, SPEEX_ECHO_SET_SAMPLING_RATE, &rate);
	long long start = cpu_time();
	for (size_t i = 0; i < n; i += FRAME)
		speex_echo_cancellation(state, line + i, played + i, out + i);
	printf("%lld\n", cpu_time() - start);
	FILE *f = fopen(out_path, "wb");
	check(f && fwrite(out, sizeof *out, n, f) == n && fclose(f) == 0, out_path);
}

static void path(const int32_t *taps, size_t size, double scale) {
	for (size_t i = 0; i < size / sizeof *taps; i++)
		printf("%g ", taps[i] * scale);
	printf("\n");
}

#define PATH(n) path(line_model_d##n##_coeffs, sizeof line_model_d##n##_coeffs, LINE_MODEL_D##n##_GAIN)

int main(int argc, char **argv) {
	if (argc == 3 && !strcmp(argv[1], "dtmf"))
		dtmf(argv[2]);
	else if (argc == 6 && !strcmp(argv[1], "echo"))
		echo(atoi(argv[2]), argv[3], argv[4], argv[5]);
	else if (argc == 2 && !strcmp(argv[1], "paths"))
		PATH(2), PATH(3), PATH(4), PATH(5), PATH(6), PATH(7), PATH(8), PATH(9);
	else
		return 2;
	return 0;
}
