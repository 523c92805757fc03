/* Three threads, each with its own thread-local tally, and three nested variables that are all called `amount`. */
#include <pthread.h>
#include <stdio.h>

enum { WORKERS = 2 };

static __thread const char *role = "main";
static __thread int tally;

static pthread_barrier_t counted, reported;

static void *work(void *argument) {
  role = argument;
  for (const char *letter = role; *letter; letter++) tally++;
  pthread_barrier_wait(&counted);
  pthread_barrier_wait(&reported);
  return NULL;
}

static void report(int workers) {
  int amount = workers + 1;
  {
    double amount = 2.5;
    {
      const char *amount = "three";
      printf("%s threads\n", amount); // Set a breakpoint here.
    }
    printf("%.1f each\n", amount);
  }
  printf("%d in all\n", amount);
}

int main(void) {
  char *roles[WORKERS] = {"baker", "carpenter"};
  pthread_t threads[WORKERS];
  pthread_barrier_init(&counted, NULL, WORKERS + 1);
  pthread_barrier_init(&reported, NULL, WORKERS + 1);
  for (int i = 0; i < WORKERS; i++) pthread_create(&threads[i], NULL, work, roles[i]);
  pthread_barrier_wait(&counted);
  report(WORKERS);
  pthread_barrier_wait(&reported);
  for (int i = 0; i < WORKERS; i++) pthread_join(threads[i], NULL);
  return 0;
}
