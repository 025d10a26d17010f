dnl SPDX-License-Identifier: GPL-2.0-or-later
AC_PREREQ([2.69])
AC_INIT([frr-labelplane], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign nostdinc subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])

AC_PATH_PROG([CLANG], [clang])
AS_IF([test -z "$CLANG"], [AC_MSG_ERROR([clang is needed for the XDP programs])])
AC_PATH_PROG([BPFTOOL], [bpftool], [], [$PATH:/usr/sbin:/sbin])
AS_IF([test -z "$BPFTOOL"], [AC_MSG_ERROR([bpftool is needed for the XDP programs])])
AC_SUBST([MULTIARCH], [`$CC -print-multiarch`])

PKG_CHECK_MODULES([LIBBPF], [libbpf >= 1.0])
PKG_CHECK_MODULES([JSON_C], [json-c])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
  [AC_MSG_WARN([without cmocka, "make check" will not build])])

dnl FRR, and libyang if the system's is too old for it, are built in this folder.
WORKDIR=`cd "$srcdir" && pwd`/build
AC_SUBST([WORKDIR])

AC_ARG_ENABLE([sanitizers],
  [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan, in build/sanitized])])
OUTDIR=$WORKDIR
AS_IF([test "$enable_sanitizers" = yes],
  [VARIANT=sanitized
   OUTDIR=$WORKDIR/$VARIANT
   CFLAGS="-g -O1 -fsanitize=address,undefined"])
AC_SUBST([OUTDIR])
AC_SUBST([VARIANT])
AS_IF([test "$prefix" = NONE], [prefix=$OUTDIR/prefix])

PKG_CHECK_MODULES([LIBYANG], [libyang >= 2.1.128], [LIBYANG_ORIGIN=system],
  [LIBYANG_ORIGIN=private
   LIBYANG_CFLAGS="-isystem $WORKDIR/libyang/include"])
AC_SUBST([LIBYANG_ORIGIN])

AC_ARG_WITH([frr-source],
  [AS_HELP_STRING([--with-frr-source=DIR],
    [patch and build a copy of this FRR 10.3 tree, in place of Debian's source package])],
  [test -f "$withval/bgpd/bgpd.c" || AC_MSG_ERROR([$withval is not an FRR source tree])
   FRR_SOURCE=`cd "$withval" && pwd`])
AC_SUBST([FRR_SOURCE])

AC_ARG_WITH([frr-build],
  [AS_HELP_STRING([--with-frr-build=DIR],
    [build only the modules, for the FRR that was built with patches/ in DIR])],
  [test -x "$withval/lib/clippy" || AC_MSG_ERROR([no FRR has been built in $withval])
   FRR_OBJDIR=`cd "$withval" && pwd`
   FRR_SRCDIR=`sed -n 's/^abs_top_srcdir = //p' "$withval/Makefile"`
   grep -q frrmod_abi "$FRR_SRCDIR/lib/module.c" ||
     AC_MSG_ERROR([$FRR_SRCDIR lacks the series in patches/])],
  [FRR_OBJDIR=$OUTDIR/frr-obj
   FRR_SRCDIR=$WORKDIR/frr])
AC_SUBST([FRR_OBJDIR])
AC_SUBST([FRR_SRCDIR])
AM_CONDITIONAL([BUILD_FRR], [test -z "$with_frr_build"])

AC_ARG_WITH([moduledir],
  [AS_HELP_STRING([--with-moduledir=DIR], [where that FRR looks for modules])],
  [AS_IF([test -z "$with_frr_build"], [AC_MSG_ERROR([--with-moduledir needs --with-frr-build])])
   loaderdir=$withval],
  [loaderdir='${prefix}/lib/frr/modules'])
AC_SUBST([loaderdir])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
