/* A machine that uses a telephone line, as a filter: for each 10 ms of 16-bit
 * samples on standard input it writes 10 ms to standard output. It reports on
 * standard error. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <spandsp.h>

enum { FRAME = 80 };

/* exchange is given what was heard, and silence to overwrite. */
static void exchange(int16_t heard[FRAME], int16_t said[FRAME]);

static void run(void)
{
	int16_t heard[FRAME];
	while (fread(heard, sizeof heard, 1, stdin) == 1) {
		int16_t said[FRAME] = {0};
		exchange(heard, said);
		fwrite(said, sizeof said, 1, stdout);
		fflush(stdout);
	}
}
