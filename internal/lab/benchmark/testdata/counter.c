// A plug-in for qemu-user that counts the instructions of the program it runs:
// for each frame of the simulated line, and for each stretch of code.
//
//	qemu-arm -plugin counter.so,tally=FILE,frame=BYTES PROGRAM
//
// The file is a struct tally, which counter_test.go reads while the program runs.
// A frame ends when the program writes so many bytes at once.
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { MOST_FRAMES = 1 << 15, MOST_BLOCKS = 1 << 17 };

// A block is straight-line code that QEMU has translated.
struct block {
	uint64_t address, instructions;
};

static struct tally {
	uint64_t frames, blocks, instructions;
	uint64_t at_frame[MOST_FRAMES]; // the instructions when each ended
	struct block block[MOST_BLOCKS];
} *tally;

static uint64_t frame_bytes;

// Debian has no header for the plug-in interface. Version 1 lasts until QEMU 8.
int qemu_plugin_version = 1;
struct qemu_plugin_tb;
enum qemu_plugin_op { QEMU_PLUGIN_INLINE_ADD_U64 };
typedef void on_translation(uint64_t id, struct qemu_plugin_tb *);
typedef void on_system_call(uint64_t id, unsigned thread, int64_t number, uint64_t, uint64_t, uint64_t, uint64_t,
			    uint64_t, uint64_t, uint64_t, uint64_t);
extern void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, on_translation *);
extern void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, on_system_call *);
extern void qemu_plugin_register_vcpu_tb_exec_inline(struct qemu_plugin_tb *, enum qemu_plugin_op, void *, uint64_t);
extern size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
extern uint64_t qemu_plugin_tb_vaddr(const struct qemu_plugin_tb *);

static void charge(struct qemu_plugin_tb *code, uint64_t *account) {
	qemu_plugin_register_vcpu_tb_exec_inline(code, QEMU_PLUGIN_INLINE_ADD_U64, account, qemu_plugin_tb_n_insns(code));
}

// QEMU translates under a lock.
static void instrument(uint64_t id, struct qemu_plugin_tb *code) {
	charge(code, &tally->instructions);
	if (tally->blocks < MOST_BLOCKS) {
		struct block *b = &tally->block[tally->blocks++];
		b->address = qemu_plugin_tb_vaddr(code);
		charge(code, &b->instructions);
	}
}

static void watch_for_frame(uint64_t id, unsigned thread, int64_t number, uint64_t fd, uint64_t data, uint64_t size,
			    uint64_t a4, uint64_t a5, uint64_t a6, uint64_t a7, uint64_t a8) {
	if (size == frame_bytes && tally->frames < MOST_FRAMES) {
		tally->at_frame[tally->frames] = tally->instructions;
		__atomic_fetch_add(&tally->frames, 1, __ATOMIC_RELEASE);
	}
}

int qemu_plugin_install(uint64_t id, const void *info, int count, char **options) {
	char path[256];
	if (count != 2 || sscanf(options[0], "tally=%255s", path) != 1 || sscanf(options[1], "frame=%lu", &frame_bytes) != 1) {
		fputs("counter: the options are tally=FILE,frame=BYTES\n", stderr);
		return -1;
	}
	tally = mmap(NULL, sizeof *tally, PROT_READ | PROT_WRITE, MAP_SHARED, open(path, O_RDWR), 0);
	if (tally == MAP_FAILED) {
		perror(path);
		return -1;
	}
	qemu_plugin_register_vcpu_tb_trans_cb(id, instrument);
	qemu_plugin_register_vcpu_syscall_cb(id, watch_for_frame);
	return 0;
}
