/* toy.h: embeds TOY, a functional logic language with cooperating constraint solvers.
 *
 * This header is the manual. Build with `cc main.c $(pkg-config --cflags --libs toy)`.
 *
 *     toy_program *program; toy_query *query; toy_answers *answers; const toy_answer *answer;
 *     toy_compile("between Lo Hi X :- domain [X] Lo Hi, indomain X", &program, NULL);
 *     toy_goal(program, "between 1 Hi X", &query, NULL);
 *     toy_input inputs[] = {{"Hi", toy_int(3)}};
 *     toy_solve(query, inputs, 1, NULL, &answers, NULL);
 *     while (toy_next(answers, &answer, NULL) == TOY_OK) {
 *         int64_t x;
 *         if (toy_get_int(toy_answer_get(answer, "X"), &x) == TOY_OK) printf("%d\n", (int)x);
 *     }
 *     toy_answers_free(answers); toy_query_free(query); toy_program_free(program);
 *
 * Errors. A function that can fail returns a toy_status. Where its last parameter is `toy_error **error` and that
 * is not NULL, it stores there an error for you to free, or else NULL. A handle that it should have made is NULL
 * after a failure. NULL for a handle, or text that is not UTF-8, gives TOY_MISUSE; a function that returns no
 * status then gives NULL or 0. No failure spoils a program or a query, and no panic leaves the library.
 *
 * Ownership. What you get through a pointer to non-const is yours to free, in any order: a query keeps its program
 * alive. Freeing NULL does nothing. A function that takes a `toy_value *` takes it over, even when it fails, so
 * values nest without clean-up. What you get through a pointer to const is lent.
 *
 * Threads. Any number of threads may use one program, query, options or cancel token at once. One toy_answers
 * serves one thread at a time. The library has no global state.
 */
#ifndef TOY_H
#define TOY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct toy_program toy_program;
typedef struct toy_query toy_query;
typedef struct toy_answers toy_answers;
typedef struct toy_answer toy_answer;
typedef struct toy_value toy_value;
typedef struct toy_options toy_options;
typedef struct toy_cancel toy_cancel;
typedef struct toy_error toy_error;

/* ---- Errors ---- */

/* Every error is negative. Later versions may add more. */
typedef enum toy_status {
    TOY_OK = 0,
    TOY_DONE = 1,            /* There is no further answer. */
    TOY_MISUSE = -1,         /* The call makes no sense: NULL, an unknown name, a wrong count. */
    TOY_FILE_ERROR = -2,     /* A file cannot be read. */
    TOY_COMPILE_ERROR = -3,
    TOY_BYTECODE_ERROR = -4, /* Bytecode is damaged, too new, or does not verify. */
    TOY_VALUE_ERROR = -5,    /* A value does not have the type that is wanted. */
    TOY_RUNTIME_ERROR = -6,  /* The program did something that has no meaning. */
    TOY_HOST_ERROR = -7,     /* A host function or the console failed. */
    TOY_TIME_LIMIT = -8,
    TOY_STEP_LIMIT = -9,
    TOY_MEMORY_LIMIT = -10,
    TOY_SIZE_LIMIT = -11,    /* One number or constraint would be too large. */
    TOY_CANCELLED = -12,
    TOY_INTERNAL_ERROR = -13 /* A bug in toy. */
} toy_status;

/* The whole report, with the source underlined where there is one. */
const char *toy_error_text(const toy_error *error);
/* The file of the first diagnostic, or NULL if it is at no place. Lines and columns count from 1; either pointer may
 * be NULL. */
const char *toy_error_place(const toy_error *error, uint32_t *line, uint32_t *column);
void toy_error_free(toy_error *error);

/* ---- Programs ---- */

/* Compiles TOY source. In a library that was built without the compiler, this and toy_goal give TOY_MISUSE. */
toy_status toy_compile(const char *source, toy_program **program, toy_error **error);
/* Loads a .tbc, assembles a .tasm, or compiles any other file as source. */
toy_status toy_load(const char *path, toy_program **program, toy_error **error);
/* Verifies and loads the contents of a .tbc. The bytes are not kept. */
toy_status toy_load_bytecode(const void *bytes, size_t size, toy_program **program, toy_error **error);
void toy_program_free(toy_program *program);

/* A host function. Its arguments are fully evaluated, and lent for the call. It returns
 *   TOY_OK    with a value in *result, which is checked against the declared type (for `io A`, against `A`);
 *   TOY_DONE  if it has no value for these arguments, so that the search backtracks;
 *   an error  to end the query with TOY_HOST_ERROR; text in *result, if any, is the message.
 * It runs on the thread that called toy_next, and may run other queries. It must not throw or longjmp. */
typedef toy_status toy_function(void *data, const toy_value *const *arguments, size_t count, toy_value **result);

/* Supplies a function that the program declares with `primitive`, for the queries and calls that are made from now
 * on. `data` must stay valid while they run. */
toy_status toy_define(toy_program *program, const char *name, toy_function *function, void *data, toy_error **error);

/* ---- Values ---- */

/* Each of these gives NULL if an argument is NULL or malformed. Whatever takes that NULL fails in turn. */
toy_value *toy_int(int64_t integer);
toy_value *toy_number(const char *text); /* Exact and of any size: "12", "-0.25", "1.5e-3", "2/3". */
toy_value *toy_double(double real);
toy_value *toy_bool(bool truth);
toy_value *toy_char(uint32_t code_point);
toy_value *toy_text(const char *text, size_t size);
toy_value *toy_list(toy_value *const *items, size_t count);
toy_value *toy_tuple(toy_value *const *components, size_t count);
toy_value *toy_constructor(const char *name, toy_value *const *arguments, size_t count);
/* An unbound variable. Within a query one name is one variable, but each "_" is a new one. */
toy_value *toy_variable(const char *name);
/* Makes a lent value your own. Its parts are shared, not copied. */
toy_value *toy_value_copy(const toy_value *value);
void toy_value_free(toy_value *value);

typedef enum toy_kind {
    TOY_NO_VALUE = 0, /* The pointer is NULL. */
    TOY_INTEGER = 1,  /* An `int`, or a `real` that is whole. */
    TOY_FRACTION = 2,
    TOY_DOUBLE = 3,
    TOY_BOOL = 4,
    TOY_CHAR = 5,
    TOY_TEXT = 6,
    TOY_LIST = 7,     /* A list that ends in a variable is made of the constructor ":" instead. */
    TOY_TUPLE = 8,
    TOY_CONSTRUCTOR = 9,
    TOY_VARIABLE = 10,
    TOY_EXPRESSION = 11 /* A partial application, or arithmetic on unbound variables. It cannot be an input. */
} toy_kind;

toy_kind toy_value_kind(const toy_value *value);

/* Each gives TOY_VALUE_ERROR if the value is of another kind or does not fit. */
toy_status toy_get_int(const toy_value *value, int64_t *integer);
toy_status toy_get_fraction(const toy_value *value, int64_t *numerator, int64_t *denominator); /* Any exact number. */
toy_status toy_get_double(const toy_value *value, double *real);                /* The nearest, of any number. */
toy_status toy_get_bool(const toy_value *value, bool *truth);
toy_status toy_get_char(const toy_value *value, uint32_t *code_point);
/* Text, the name of a constructor or a variable, or the source of an expression. It lives as long as the value, and
 * has no NUL at its end: print it with "%.*s". */
toy_status toy_get_text(const toy_value *value, const char **text, size_t *size);

/* The items of a list, the components of a tuple or the arguments of a constructor. Past the last comes NULL. */
size_t toy_part_count(const toy_value *value);
const toy_value *toy_part(const toy_value *value, size_t index);

/* The value as source text, which is also how to read a number of any size. As with snprintf, it writes at most
 * `size` bytes, the last a NUL, and returns the length of the whole text. `buffer` may be NULL. */
size_t toy_value_show(const toy_value *value, char *buffer, size_t size);

/* ---- Options ---- */

/* By default a query has no console, no files, and no limit but 2 GiB of memory. A run copies its options. */
toy_options *toy_options_new(void);
void toy_options_free(toy_options *options);

/* Each limit is for all the answers together. Time runs from toy_solve or toy_call. */
toy_status toy_set_timeout(toy_options *options, double seconds);
toy_status toy_set_max_steps(toy_options *options, uint64_t steps);
toy_status toy_set_max_memory(toy_options *options, size_t bytes);
toy_status toy_set_cancel(toy_options *options, const toy_cancel *cancel);
/* "off", "posted" or "live" (the default): how far the FD and real solvers tell each other what they know. */
toy_status toy_set_projections(toy_options *options, const char *mode);
/* "depth" (the default), or "iterative", which finds answers beyond an endless branch too. */
toy_status toy_set_search(toy_options *options, const char *strategy);
/* Lets a bridge accept a real this near to its integer: "0.01", "1/3". */
toy_status toy_set_tolerance(toy_options *options, const char *tolerance);
/* Lets the program read and write any file that the process may. */
toy_status toy_set_files(toy_options *options, bool allowed);

/* Takes what the program prints, and returns whether it could. */
typedef bool toy_writer(void *data, const char *text, size_t size);
/* Gives the next line with its end, or NULL at the end of input. The line is UTF-8 or else Latin-1, and is copied
 * at once. */
typedef const char *toy_reader(void *data);
/* Without a reader the input is empty. */
toy_status toy_set_console(toy_options *options, toy_writer *writer, toy_reader *reader, void *data);

/* While a token is set, every query that runs with it ends with TOY_CANCELLED. Any thread may set it, and so may a
 * signal handler. */
toy_cancel *toy_cancel_new(void);
toy_status toy_cancel_set(const toy_cancel *cancel, bool cancelled);
void toy_cancel_free(toy_cancel *cancel);

/* ---- Queries ---- */

/* Compiles a goal, to be solved any number of times. NULL means the goal that was compiled into the program, and
 * needs no compiler. */
toy_status toy_goal(const toy_program *program, const char *goal, toy_query **query, toy_error **error);
void toy_query_free(toy_query *query);

typedef struct toy_input {
    const char *name; /* A variable of the goal. */
    toy_value *value;
} toy_input;

/* Checks the inputs against their types, and makes ready to search. `options` may be NULL. Answers leave an input
 * out, unless it has variables in it. */
toy_status toy_solve(const toy_query *query, const toy_input *inputs, size_t count, const toy_options *options,
                     toy_answers **answers, toy_error **error);
/* The same for a call of one of the program's functions, with all the arguments of its type. It needs no compiler. */
toy_status toy_call(const toy_program *program, const char *function, toy_value *const *arguments, size_t count,
                    const toy_options *options, toy_answers **answers, toy_error **error);

/* Searches for the next answer, which is lent until the next toy_next or toy_answers_free. After the last answer,
 * and after an error, it gives TOY_DONE. */
toy_status toy_next(toy_answers *answers, const toy_answer **answer, toy_error **error);
/* At any point of the search, but not from within one of its own host functions. */
void toy_answers_free(toy_answers *answers);

/* Of the search so far: "answers", "steps", "choices", "failures", "propagations", "pivots", "bridges",
 * "projections", "collections", or "peak_memory" in bytes. */
toy_status toy_statistic(const toy_answers *answers, const char *name, uint64_t *count);

/* ---- Answers ---- */

/* The value of a variable, or NULL if the answer has none of that name. */
const toy_value *toy_answer_get(const toy_answer *answer, const char *name);
/* The names of the variables, from index 0. Past the last comes NULL. */
const char *toy_answer_name(const toy_answer *answer, size_t index);
/* The result of a call. A goal and an action have none. */
const toy_value *toy_answer_value(const toy_answer *answer);
/* The constraints that are still undecided, as source text, from index 0. Past the last comes NULL. */
const char *toy_answer_pending(const toy_answer *answer, size_t index);
/* The whole answer as a goal with the same solutions, written as toy_value_show does. */
size_t toy_answer_show(const toy_answer *answer, char *buffer, size_t size);

#ifdef __cplusplus
}
#endif

#endif
