// Lets Rust's QUIC (quinn) run under the Shadow simulator, which has neither IP_PKTINFO nor recvmmsg.
#define _GNU_SOURCE
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

// The option tells a host with several addresses which of them a packet came to. A simulated host has only one.
int setsockopt(int fd, int level, int name, const void *value, socklen_t length) {
  if (level == IPPROTO_IP && name == IP_PKTINFO) return 0;
  return syscall(SYS_setsockopt, fd, level, name, value, length);
}

// A caller must accept fewer messages than it asked for, so one is enough.
int recvmmsg(int fd, struct mmsghdr *messages, unsigned int count, int flags, struct timespec *timeout) {
  (void)timeout;
  if (count == 0) return 0;
  ssize_t size = recvmsg(fd, &messages->msg_hdr, flags & ~MSG_WAITFORONE);
  if (size < 0) return -1;
  messages->msg_len = size;
  return 1;
}

// This library works only with Shadow's own wrappers for the C library turned off. But without those of the next two
// calls, which Shadow itself makes in a new process, every child of a fork crashes.
long shim_api_syscall(long number, ...) __attribute__((weak));

int prctl(int option, long a, long b, long c, long d) {
  return (shim_api_syscall ? shim_api_syscall : syscall)(SYS_prctl, option, a, b, c, d);
}

pid_t getppid(void) { return (shim_api_syscall ? shim_api_syscall : syscall)(SYS_getppid); }
