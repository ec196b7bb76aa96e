/* fax send|receive FILE: one of spandsp's T.30 terminals. FILE is a page as
 * bare rows of bits. Error correction is off, so that any damage shows. */

#include "machine.h"

#include <tiffio.h>

enum { WIDTH = 1728 };

static fax_state_t *fax;

static void must(int ok, const char *what)
{
	if (!ok) {
		fprintf(stderr, "cannot %s\n", what);
		exit(1);
	}
}

static void to_tiff(const char *from, const char *to)
{
	FILE *page = fopen(from, "rb");
	TIFF *tiff = TIFFOpen(to, "w");
	must(page && tiff, "read the page");
	TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, WIDTH);
	TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 1);
	TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
	TIFFSetField(tiff, TIFFTAG_FILLORDER, FILLORDER_LSB2MSB);
	TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
	TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
	TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 204.0);
	TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 98.0);
	uint8_t row[WIDTH / 8];
	for (uint32_t y = 0; fread(row, sizeof row, 1, page) == 1; y++)
		TIFFWriteScanline(tiff, row, y, 0);
	TIFFClose(tiff);
	fclose(page);
}

static void from_tiff(const char *from, const char *to)
{
	TIFF *tiff = TIFFOpen(from, "r");
	FILE *page = fopen(to, "wb");
	uint8_t row[WIDTH / 8];
	uint32_t rows = 0;
	must(page && tiff && TIFFScanlineSize(tiff) == sizeof row, "write the page");
	TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &rows);
	for (uint32_t y = 0; y < rows && TIFFReadScanline(tiff, row, y, 0) == 1; y++)
		fwrite(row, sizeof row, 1, page);
	TIFFClose(tiff);
	fclose(page);
}

static void finished(t30_state_t *t30, void *received, int result)
{
	t30_stats_t stats;
	t30_get_transfer_statistics(t30, &stats);
	if (received && result == T30_ERR_OK)
		from_tiff("received.tif", received);
	fprintf(stderr, "finished: %s, %d page at %d bit/s, %d bad rows\n", t30_completion_code_to_str(result),
		stats.pages_tx + stats.pages_rx, stats.bit_rate, stats.bad_rows);
}

static void exchange(int16_t heard[FRAME], int16_t said[FRAME])
{
	fax_rx(fax, heard, FRAME);
	fax_tx(fax, said, FRAME);
}

int main(int argc, char **argv)
{
	must(argc == 3, "tell what to do");
	int sending = strcmp(argv[1], "send") == 0;
	fax = fax_init(NULL, sending);
	t30_state_t *t30 = fax_get_t30_state(fax);
	t30_set_supported_modems(t30, T30_SUPPORT_V27TER | T30_SUPPORT_V29 | T30_SUPPORT_V17);
	t30_set_ecm_capability(t30, 0);
	t30_set_phase_e_handler(t30, finished, sending ? NULL : argv[2]);
	if (sending) {
		to_tiff(argv[2], "sent.tif");
		t30_set_tx_file(t30, "sent.tif", -1, -1);
	} else {
		t30_set_rx_file(t30, "received.tif", -1);
	}
	run();
}
