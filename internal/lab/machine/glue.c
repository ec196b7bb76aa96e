//go:build bench

#include "glue.h"

#include <spandsp/g168models.h>
#include <tiffio.h>

#define PATH(n) {line_model_d##n##_coeffs, sizeof line_model_d##n##_coeffs / sizeof(int32_t), LINE_MODEL_D##n##_GAIN}

int echo_path(int model, double *response)
{
	const struct {
		const int32_t *taps;
		int length;
		double gain;
	} paths[] = {PATH(2), PATH(3), PATH(4), PATH(5), PATH(6), PATH(7), PATH(8), PATH(9)};
	for (int i = 0; i < paths[model].length; i++)
		response[i] = paths[model].taps[i] * paths[model].gain;
	return paths[model].length;
}

const fsk_spec_t *fsk_specs(void)
{
	return preset_fsk_specs;
}

int next_bit(void *bits)
{
	bits_t *b = bits;
	return b->sent < b->out_length ? b->out[b->sent++] : 1;
}

void keep_bit(void *bits, int bit)
{
	bits_t *b = bits;
	b->trainings += bit == SIG_STATUS_TRAINING_SUCCEEDED || bit == SIG_STATUS_MODEM_RETRAIN_OCCURRED;
	if (bit >= 0 && b->received < b->in_room)
		b->in[b->received++] = bit;
}

void panel_told(void *contact, int outcome, int level, int duration)
{
	contact_t *c = contact;
	c->ready = 1;
	c->acknowledged += outcome > 0;
	c->abandoned += outcome == 0;
}

void centre_told(void *contact, const ademco_contactid_report_t *report)
{
	contact_t *c = contact;
	if (c->count < sizeof c->reports / sizeof *report)
		c->reports[c->count++] = *report;
}

void fax_ended(t30_state_t *t30, void *result, int code)
{
	*(int *)result = code;
}

/* write_page returns 0 if it cannot. The width is in bytes. */
int write_page(const char *file, uint8_t *rows, int width, int count)
{
	TIFF *tiff = TIFFOpen(file, "w");
	if (!tiff)
		return 0;
	TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 8 * width);
	TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 1);
	TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
	TIFFSetField(tiff, TIFFTAG_FILLORDER, FILLORDER_LSB2MSB);
	TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 204.0);
	TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 98.0);
	TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
	for (int y = 0; y < count; y++)
		TIFFWriteScanline(tiff, rows + y * width, y, 0);
	TIFFClose(tiff);
	return 1;
}

/* read_page returns the number of rows. */
int read_page(const char *file, uint8_t *rows, int width, int room)
{
	TIFF *tiff = TIFFOpen(file, "r");
	uint32_t y = 0, count = 0;
	if (!tiff)
		return 0;
	if (TIFFScanlineSize(tiff) == width)
		TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &count);
	while (y < count && y < room && TIFFReadScanline(tiff, rows + y * width, y, 0) == 1)
		y++;
	TIFFClose(tiff);
	return y;
}
